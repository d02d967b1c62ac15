import { basename, dirname } from "node:path";
import type { Logger } from "pino";
import { LIMITS } from "@/lib/contracts/limits";
import { messageOf } from "@/lib/contracts/problem";
import { toSlug } from "@/lib/contracts/slug";
import { registerPlugin } from "@/lib/registry/plugin-servers";
import type { Registry } from "@/lib/registry/registry";
import { Fault } from "@/lib/upstream/fault";
import type { ServerLogs } from "@/lib/upstream/server-logs";
import { within } from "@/lib/upstream/waiting";
import { importPlugin } from "./import-plugin";
import { RunningPlugin } from "./running-plugin";

/** Runs a plugin's own code, which may throw or never end. */
export async function inTime<Result>(what: string, run: () => Result | Promise<Result>): Promise<Result> {
  const done = await within(LIMITS.pluginMs, (async () => [await run()] as const)());
  if (!done) throw new Error(`${what} did not finish within ${LIMITS.pluginMs} ms.`);
  return done[0];
}

/** Loads the plugins that were named at the start. One that fails becomes a failed server, and holds no other back. */
export class PluginHost {
  /** Those that have started, by name and in the order of the flags. */
  readonly running = new Map<string, RunningPlugin>();
  readonly #failures = new Map<string, string>();
  readonly #loaded = new Map<string, RunningPlugin>();

  constructor(
    private readonly files: string[],
    private readonly registry: Registry,
    private readonly logs: ServerLogs,
    private readonly logger: Logger,
  ) {}

  /** Gives each plugin its server, so that routes can name it. */
  async load(maxBytes: number): Promise<void> {
    const log = (name: string, text: string): void => {
      const server = this.registry.snapshot.serversByName.get(name);
      if (server) this.logs.writerFor(server)("stderr", text);
    };
    const importing = this.files.map(
      async (file) => new RunningPlugin(await inTime("Loading it", () => importPlugin(file)), maxBytes, log),
    );
    for (const [at, outcome] of (await Promise.allSettled(importing)).entries()) {
      const file = this.files[at]!;
      try {
        if (outcome.status === "rejected") throw outcome.reason;
        const { name, description } = outcome.value;
        if ([...this.#loaded.values()].some((other) => other.name === name))
          throw new Error(`Another plugin is named "${name}".`);
        await this.registry.write((writer) => registerPlugin(writer, file, { name, description }));
        this.#loaded.set(file, outcome.value);
      } catch (error) {
        this.#fail(file, error);
      }
    }
    for (const file of this.#failures.keys())
      await this.registry.write((writer) =>
        registerPlugin(writer, file, { standIn: toSlug(basename(file).replace(/\.\w+$/, "")) || "plugin" }),
      );
  }

  async start(): Promise<void> {
    const starting = [...this.#loaded].map(([file, plugin]) =>
      inTime("Its start listener", () => plugin.listeners.start?.(plugin.server)).catch((error: unknown) =>
        this.#fail(file, error),
      ),
    );
    await Promise.all(starting);
    for (const [file, plugin] of this.#loaded) if (!this.#failures.has(file)) this.running.set(plugin.name, plugin);
  }

  sourceOf(name: string, file: string): RunningPlugin {
    const plugin = this.running.get(name);
    if (plugin) return plugin;
    const failure = this.#failures.get(file);
    const detail = failure
      ? `${failure}\nMend ${file}, and restart MCP Fleet.`
      : `Start MCP Fleet with --plugin ${file}, or delete this server.`;
    throw new Fault("unreachable", "Its plugin is not loaded.", { detail });
  }

  /** Whether an error that nothing caught came out of a plugin's folder, such as from a timer of its own. */
  isToBlameFor({ stack = "" }: Error): boolean {
    return this.files.some(
      (file) => stack.includes(file) || (stack.includes(dirname(file)) && !stack.includes(import.meta.dirname)),
    );
  }

  async stop(): Promise<void> {
    const stopping = [...this.running.values()].map(({ name, listeners }) =>
      inTime("Its stop listener", () => listeners.stop?.()).catch((error: unknown) =>
        this.logger.error({ err: error, plugin: name }, "A plugin failed to stop"),
      ),
    );
    await Promise.all(stopping);
  }

  #fail(file: string, error: unknown): void {
    this.#failures.set(file, messageOf(error));
    this.logger.error({ file, cause: messageOf(error) }, "A plugin was not loaded, so its tools and listeners are off");
  }
}
