import { z } from "zod";
import { slug, text } from "@/lib/contracts/fields";
import { parseInput } from "@/lib/contracts/problem";
import { EMPTY_LISTS } from "@/lib/protocol/catalog";
import type { Caller } from "@/lib/protocol/exchange";
import type { JsonObject } from "@/lib/protocol/json";
import type { Listing } from "@/lib/upstream/links/link";
import type { LocalCall, ToolSource } from "@/lib/upstream/links/local-link";
import { asGateway, asPlugin } from "./blame";
import { PluginTool } from "./plugin-tool";
import type { Caller as PublicCaller, Listeners, Plugin, PluginServer, Tool, ToolContext } from "./public";

const listener = z.custom<() => unknown>((value) => typeof value === "function", "Use a function.").optional();
const pluginShape = z.object({
  name: slug,
  description: text(2000).default(""),
  version: z.string().default(""),
  tools: z.array(z.unknown()).default([]),
  on: z.strictObject({ start: listener, beforeCall: listener, afterCall: listener, stop: listener }).optional(),
});
const progressShape = z.tuple([z.number(), z.number().optional(), z.string().optional()]);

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
      const checked = new PluginTool(tool);
      this.#tools.set(tool.name, checked);
      this.#changed();
    },
    removeTool: (name) => void (this.#tools.delete(name) && this.#changed()),
    log: (line) => asGateway(() => this.log(String(line))),
  };

  constructor(
    readonly file: string,
    exported: unknown,
    private readonly maxBytes: number,
    private readonly log: (text: string) => void,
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

  call(name: string, args: JsonObject, call: LocalCall): Promise<JsonObject> | undefined {
    const tool = this.#tools.get(name);
    return tool && asPlugin(this.file, () => tool.run(args, this.#contextOf(call), this.maxBytes));
  }

  onChange(watcher: () => void): () => void {
    this.#watchers.add(watcher);
    return () => this.#watchers.delete(watcher);
  }

  #contextOf({ caller, signal, progress }: LocalCall): ToolContext {
    // Its own signal, so that what the plugin's abort listeners throw is known to be the plugin's.
    const controller = new AbortController();
    signal.addEventListener("abort", () => asPlugin(this.file, () => controller.abort(signal.reason)));
    return {
      ...this.server,
      caller: describeCaller(caller),
      signal: controller.signal,
      progress(done, total, message) {
        if (!progressShape.safeParse([done, total, message]).success)
          throw new TypeError("progress() takes a number, then optionally a total and a message.");
        asGateway(() => progress(done, total, message));
      },
    };
  }

  #changed(): void {
    this.#listing = undefined;
    for (const watcher of this.#watchers) asGateway(watcher);
  }
}
