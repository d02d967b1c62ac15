import { z } from "zod";
import { slug, text } from "@/lib/contracts/fields";
import { parseInput } from "@/lib/contracts/problem";
import { EMPTY_LISTS } from "@/lib/protocol/catalog";
import type { Caller } from "@/lib/protocol/exchange";
import type { JsonObject } from "@/lib/protocol/json";
import type { Listing } from "@/lib/upstream/links/link";
import type { LocalCall, ToolSource } from "@/lib/upstream/links/local-link";
import { PluginTool } from "./plugin-tool";
import type { Caller as PublicCaller, Listeners, Plugin, PluginServer, Tool } from "./public";

const listener = z.custom<() => unknown>((value) => typeof value === "function", "Use a function.").optional();
const pluginShape = z.object({
  name: slug,
  description: text(2000).default(""),
  version: z.string().default(""),
  tools: z.array(z.unknown()).default([]),
  on: z.strictObject({ start: listener, beforeCall: listener, afterCall: listener, stop: listener }).optional(),
});

export function describeCaller({ kind, id, name, userId, email, scopes }: Caller): PublicCaller {
  return { kind, id, name, userId, email, scopes: scopes && [...scopes] };
}

/** A plugin whose module has loaded, as the source of a server's tools. */
export class RunningPlugin implements ToolSource {
  readonly name: string;
  readonly description: string;
  readonly serverInfo: JsonObject;
  readonly listeners: Listeners;
  readonly #tools = new Map<string, PluginTool>();
  readonly #watchers = new Set<() => void>();
  #listing: Listing | undefined;

  readonly server: PluginServer = {
    addTool: (tool) => {
      this.#tools.set(tool.name, new PluginTool(tool as Tool));
      this.#changed();
    },
    removeTool: (name) => void (this.#tools.delete(name) && this.#changed()),
    log: (line) => this.log(this.name, String(line)),
  };

  constructor(
    exported: unknown,
    private readonly maxBytes: number,
    private readonly log: (name: string, text: string) => void,
  ) {
    const { name, description, version, tools } = parseInput(pluginShape, exported);
    [this.name, this.description, this.serverInfo] = [name, description, { name, version }];
    this.listeners = (exported as Plugin).on ?? {};
    for (const given of tools as Tool[]) {
      const tool = new PluginTool(given);
      if (this.#tools.has(given.name)) throw new Error(`Two tools are named "${given.name}".`);
      this.#tools.set(given.name, tool);
    }
  }

  listing(): Listing {
    return (this.#listing ??= {
      lists: { ...EMPTY_LISTS, tools: [...this.#tools.values()].map(({ definition }) => definition) },
      reaches: [],
    });
  }

  call(name: string, args: JsonObject, { caller, ...call }: LocalCall): Promise<JsonObject> | undefined {
    return this.#tools.get(name)?.run(args, { ...this.server, ...call, caller: describeCaller(caller) }, this.maxBytes);
  }

  onChange(watcher: () => void): () => void {
    this.#watchers.add(watcher);
    return () => this.#watchers.delete(watcher);
  }

  #changed(): void {
    this.#listing = undefined;
    for (const watcher of this.#watchers) watcher();
  }
}
