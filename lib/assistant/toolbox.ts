import type { LeftOutTool } from "@/lib/contracts/assistant";
import { LIMITS } from "@/lib/contracts/limits";
import type { Entry } from "@/lib/mediator/catalog/entry";
import { isVisibleTo } from "@/lib/protocol/apps";
import { objectOf, stringOf } from "@/lib/protocol/json";
import { hashToken } from "@/lib/store/tokens";
import type { OfferedTools } from "./offered-tools";
import type { Dialect } from "./schemas/dialects";
import { fitSchema, type FittedSchema } from "./schemas/fit-schema";
import { UnfitSchema } from "./schemas/source-schema";
import { READ_DEFINITION } from "@/lib/mediator/results/read-result";

export interface ModelTool extends FittedSchema {
  name: string;
  description: string;
  /** Missing for the assistant's own search, and for `read_result`. */
  entry?: Entry;
}

const FIND_TOOLS: ModelTool = {
  name: "find_more_tools",
  description: "Only some tools are loaded. This finds others by what they do, and loads them for your next step.",
  schema: {
    type: "object",
    properties: { query: { type: "string", description: "One task in a few words, such as: write file" } },
    required: ["query"],
  },
  toArguments: (input) => input,
};
export const RESULT_READER: ModelTool = {
  name: READ_DEFINITION.name,
  description: READ_DEFINITION.description,
  schema: READ_DEFINITION.inputSchema,
  toArguments: (input) => input,
};
const [FOUND_FOR_MESSAGE, FOUND_FOR_QUERY] = [12, 8];

/** Providers allow fewer names than MCP does. */
function nameForModel(name: string): string {
  if (/^[A-Za-z_][\w-]{0,63}$/.test(name) && name !== FIND_TOOLS.name) return name;
  return `_${name.replace(/[^\w-]/g, "_").slice(0, 54)}_${hashToken(name).slice(0, 8)}`;
}

/** An MCP App may keep some of its tools to itself. */
function isForModels({ definition }: Entry): boolean {
  return isVisibleTo("model", definition);
}

/** Chooses the tools that the model sees: all of a small route's, and of a large one's those that were found or used last. */
export class Toolbox {
  /** Oldest first. */
  readonly #loaded: Set<string>;
  readonly #leftOut = new Set<string>();
  readonly #unreported: LeftOutTool[] = [];

  constructor(
    private readonly offered: OfferedTools,
    loaded: string[],
    private readonly dialect: Dialect,
  ) {
    this.#loaded = new Set(loaded);
  }

  get loaded(): string[] {
    return [...this.#loaded];
  }

  current(): ModelTool[] {
    const all = this.offered.all(LIMITS.assistantTools);
    const reader = this.offered.cutsResults() ? [RESULT_READER] : [];
    if (all) return [...this.#describe(all.filter(isForModels)), ...reader];
    return [FIND_TOOLS, ...reader, ...this.#describe(this.offered.named(this.#loaded).filter(isForModels))];
  }

  async prepareFor(message: string): Promise<void> {
    if (!this.offered.all(LIMITS.assistantTools)) await this.find(message, FOUND_FOR_MESSAGE);
  }

  async find(query: string, limit = FOUND_FOR_QUERY): Promise<ModelTool[]> {
    const found = (await this.offered.find(query, limit)).filter(isForModels);
    for (const entry of found.toReversed()) this.keep(entry);
    return this.#describe(found);
  }

  keep({ name }: Entry): void {
    this.#loaded.delete(name);
    this.#loaded.add(name);
    if (this.#loaded.size >= LIMITS.assistantTools) this.#loaded.delete(this.loaded[0]!);
  }

  /** For the rest of the run. */
  leaveOut({ name }: Entry, reason: string): void {
    this.#leftOut.add(name);
    this.#unreported.push({ name, reason });
  }

  /** Those that were left out since this was last asked. */
  takeLeftOut(): LeftOutTool[] {
    return this.#unreported.splice(0);
  }

  #describe(entries: Entry[]): ModelTool[] {
    return entries.flatMap((entry) => {
      if (this.#leftOut.has(entry.name)) return [];
      const { description, inputSchema } = entry.definition;
      try {
        const fitted = fitSchema(objectOf(inputSchema), this.dialect);
        return { name: nameForModel(entry.name), description: stringOf(description) ?? "", ...fitted, entry };
      } catch (error) {
        if (!(error instanceof UnfitSchema)) throw error;
        this.leaveOut(entry, error.message);
        return [];
      }
    });
  }
}
