// A container outlives the command that started it, so each gets a label by which it is found and stopped.
import { execFile } from "node:child_process";
import { mkdir, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import type { Spawning } from "./spawning";

/** How to reach the engine again. It is saved, so it holds none of the server's secrets. */
type Engine = Pick<Spawning, "command" | "args" | "env">;

const LABEL = "mcp-fleet.process";
const ENGINE = /(^|[/\\])(docker|podman|nerdctl)(\.exe)?$/i;
const FINDS_ENGINE =
  /^(PATH|HOME|USERPROFILE|SYSTEMROOT|XDG_\w+|DOCKER_(HOST|CONTEXT|CONFIG|CERT_PATH|TLS_VERIFY|API_VERSION)|CONTAINER_HOST)$/i;
const ENGINE_MS = 15_000;

/** Where the options of `run` begin, if this starts a container. */
export function runOptionsAt({ command, args }: Pick<Spawning, "command" | "args">): number | undefined {
  const at = args.indexOf("run");
  return ENGINE.test(command) && at >= 0 && !args.slice(0, at).includes("compose") ? at + 1 : undefined;
}

export class Containers {
  readonly #running = new Set<string>();

  constructor(
    private readonly notes: string,
    private readonly graceMs: number,
  ) {}

  /** The note is written first, so that no crash leaves a container that nothing knows of. */
  async labelled(spawning: Spawning, mark: string): Promise<Spawning> {
    const at = runOptionsAt(spawning);
    if (at === undefined) return spawning;
    const { command, args, env } = spawning;
    const engine: Engine = {
      command,
      args: args.slice(0, at - 1).filter((word) => word !== "container"),
      env: Object.fromEntries(Object.entries(env).filter(([name]) => FINDS_ENGINE.test(name))),
    };
    this.#running.add(mark);
    await mkdir(this.notes, { recursive: true, mode: 0o700 });
    await writeFile(join(this.notes, mark), JSON.stringify(engine));
    return {
      ...spawning,
      args: args.toSpliced(at, 0, "--label", `${LABEL}=${mark}`),
      release: async () => void (await this.#stop(engine, mark).finally(() => this.#running.delete(mark))),
    };
  }

  /** Gives the number stopped. A note stays for the next start while its engine does not answer. */
  async stopLeftovers(isLeftover: (mark: string) => boolean): Promise<number> {
    const marks = (await readdir(this.notes).catch(() => [])).filter(
      (mark) => !this.#running.has(mark) && isLeftover(mark),
    );
    let count = 0;
    for (const mark of marks)
      count += await readFile(join(this.notes, mark), "utf8")
        .then((note) => this.#stop(JSON.parse(note) as Engine, mark))
        .catch(() => 0);
    return count;
  }

  async #stop({ command, args, env }: Engine, mark: string): Promise<number> {
    const options = { env: env as NodeJS.ProcessEnv, timeout: ENGINE_MS, windowsHide: true };
    const ask = async (...words: string[]): Promise<string> =>
      (await promisify(execFile)(command, [...args, ...words], options)).stdout;
    const listing = await ask("ps", "--quiet", "--filter", `label=${LABEL}=${mark}`).catch((error: unknown) =>
      // With no engine installed, nothing was started.
      (error as NodeJS.ErrnoException).code === "ENOENT" ? "" : Promise.reject(error as Error),
    );
    const ids = listing.split(/\s+/).filter(Boolean);
    if (ids.length > 0) await ask("stop", "-t", `${Math.ceil(this.graceMs / 1000)}`, ...ids);
    await rm(join(this.notes, mark), { force: true });
    return ids.length;
  }
}
