import { LIMITS } from "@/lib/contracts/limits";
import type { Entry } from "@/lib/mediator/entry";
import { findTools } from "@/lib/mediator/tool-search";
import type { Caller } from "@/lib/protocol/exchange";
import { listOf, objectOf, stringOf, without, type JsonObject } from "@/lib/protocol/json";
import { partsOf } from "@/lib/protocol/json-pointer";
import { metaOf } from "@/lib/protocol/revisions";
import { hashToken } from "@/lib/store/tokens";

export interface ModelTool {
  name: string;
  description: string;
  schema: JsonObject;
  /** Missing for the assistant's own search. */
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
};
const [FOUND_FOR_MESSAGE, FOUND_FOR_QUERY] = [12, 8];
const UNIONS = ["allOf", "anyOf", "oneOf"];

/** Providers allow fewer names than MCP does. */
function nameForModel(name: string): string {
  if (/^[A-Za-z_][\w-]{0,63}$/.test(name) && name !== FIND_TOOLS.name) return name;
  return `_${name.replace(/[^\w-]/g, "_").slice(0, 54)}_${hashToken(name).slice(0, 8)}`;
}

/** Providers refuse a union at the top, so its branches' fields are offered together. The server still checks them. */
function schemaForModel(given: JsonObject): JsonObject {
  const forms = new Map<string, Map<string, unknown>>();
  for (const { properties } of partsOf(given, given, UNIONS))
    for (const [name, form] of Object.entries(objectOf(properties)))
      forms.set(name, (forms.get(name) ?? new Map<string, unknown>()).set(JSON.stringify(form), form));
  const fields = [...forms].map(([name, all]): [string, unknown] => [
    name,
    all.size > 1 ? { anyOf: [...all.values()] } : [...all.values()][0],
  ]);
  const required = [...new Set(partsOf(given, given, ["allOf"]).flatMap((part) => listOf(part.required)))];
  const own = without(given, "$schema", "$ref", "not", ...UNIONS);
  return { ...own, type: "object", properties: Object.fromEntries(fields), ...(required.length > 0 && { required }) };
}

/** An MCP App may keep some of its tools to itself. */
function isForModels({ definition }: Entry): boolean {
  const { visibility } = objectOf(metaOf(definition).ui);
  return !Array.isArray(visibility) || visibility.includes("model");
}

function describe(entry: Entry): ModelTool {
  const { description, inputSchema } = entry.definition;
  return {
    name: nameForModel(entry.name),
    description: stringOf(description) ?? "",
    schema: schemaForModel(objectOf(inputSchema)),
    entry,
  };
}

/** Chooses the tools that the model sees: all of a small route's, and of a large one's those that were found or used last. */
export class Toolbox {
  /** Oldest first. */
  readonly #loaded: Set<string>;

  constructor(
    private readonly offered: () => Entry[],
    private readonly caller: Caller,
    loaded: string[],
  ) {
    this.#loaded = new Set(loaded);
  }

  get loaded(): string[] {
    return [...this.#loaded];
  }

  current(): ModelTool[] {
    const all = this.offered().filter(isForModels);
    if (!this.#isLarge()) return all.map(describe);
    return [FIND_TOOLS, ...all.filter(({ name }) => this.#loaded.has(name)).map(describe)];
  }

  prepareFor(message: string): void {
    if (this.#isLarge()) this.find(message, FOUND_FOR_MESSAGE);
  }

  find(query: string, limit = FOUND_FOR_QUERY): ModelTool[] {
    const found = findTools(this.offered(), this.caller, query.slice(0, 2000), limit).filter(isForModels);
    for (const entry of found.toReversed()) this.keep(entry);
    return found.map(describe);
  }

  keep({ name }: Entry): void {
    this.#loaded.delete(name);
    this.#loaded.add(name);
    if (this.#loaded.size >= LIMITS.assistantTools) this.#loaded.delete(this.loaded[0]!);
  }

  #isLarge(): boolean {
    return this.offered().length > LIMITS.assistantTools;
  }
}
