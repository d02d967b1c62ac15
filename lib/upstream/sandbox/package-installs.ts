// Runs the installs that sandboxed servers need, each once however many processes wait for it.
import { once } from "node:events";
import { existsSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { LIMITS } from "@/lib/contracts/limits";
import type { StdioTarget } from "@/lib/inventory/records";
import { redactorFor } from "@/lib/inventory/redaction";
import type { Cancellation } from "@/lib/protocol/cancellation";
import { LineReader } from "@/lib/protocol/line-reader";
import type { Log } from "../channels/channel";
import { Fault } from "../fault";
import { installFailureIn } from "../processes/installers";
import type { ProcessTree } from "../processes/process-tree";
import { RecentOutput } from "../processes/recent-output";

export interface InstallWatcher {
  log: Log;
  installing?(isInstalling: boolean): void;
  cancellation: Cancellation;
  /** The server's `startTimeoutMs`. */
  limitMs: number | null;
}

interface Install {
  done: Promise<void>;
  waiting: number;
  abort: AbortController;
}

type Start = (attach: (tree: ProcessTree) => Promise<void>) => Promise<void>;

const LINE_BYTES = 65_536;
const NOTE = "installed";

async function watch(
  tree: ProcessTree,
  target: StdioTarget,
  signal: AbortSignal,
  watcher: InstallWatcher,
): Promise<void> {
  const { child } = tree;
  const output = new RecentOutput(redactorFor(target));
  const onLine = (line: string): void => (watcher.log("stderr", line), output.add(line));
  for (const stream of [child.stdout, child.stderr]) {
    const lines = new LineReader(LINE_BYTES, onLine, onLine);
    stream.on("data", (chunk: Buffer) => lines.push(chunk)).on("end", () => lines.end());
  }
  child.stdin.on("error", () => undefined).end();
  const limitMs = watcher.limitMs ?? LIMITS.installMs;
  const timeout = new AbortController();
  const timer = setTimeout(() => timeout.abort(), limitMs);
  try {
    const [code] = (await once(child, "close", { signal: AbortSignal.any([signal, timeout.signal]) })) as [unknown];
    if (code === 0) return;
    const message = installFailureIn(output.lines) ?? "Its package could not be installed.";
    throw new Fault("ended", message, { step: "install", detail: output.cause });
  } catch (error) {
    if (!timeout.signal.aborted) throw error;
    throw new Fault("timeout", `It was still installing after ${limitMs} ms.`, { step: "install" });
  } finally {
    clearTimeout(timer);
    await tree.stop();
  }
}

export class PackageInstalls {
  readonly #running = new Map<string, Install>();
  /** A package without an exact version is brought up to date once in each run of the gateway. */
  readonly #refreshed = new Set<string>();

  async ensure(
    { folder, isPinned, target }: { folder: string; isPinned: boolean; target: StdioTarget },
    watcher: InstallWatcher,
    start: Start,
  ): Promise<void> {
    const isInstalled = existsSync(join(folder, NOTE));
    if (isInstalled && (isPinned || this.#refreshed.has(folder))) return;
    const running = this.#running.get(folder);
    const install = running?.abort.signal.aborted === false ? running : this.#begin(folder, target, watcher, start);
    install.waiting++;
    watcher.cancellation.onCancel(() => --install.waiting === 0 && install.abort.abort());
    watcher.installing?.(true);
    try {
      await install.done;
    } catch (error) {
      if (!isInstalled) throw error;
      watcher.log("fleet", "The package could not be brought up to date, so it runs as it was installed.");
    } finally {
      watcher.installing?.(false);
    }
    this.#refreshed.add(folder);
  }

  #begin(folder: string, target: StdioTarget, watcher: InstallWatcher, start: Start): Install {
    const [abort, earlier] = [new AbortController(), this.#running.get(folder)];
    const run = async (): Promise<void> => {
      await earlier?.done.catch(() => undefined);
      await start((tree) => watch(tree, target, abort.signal, watcher));
      // Never through a link, which the package's scripts could have put there.
      await writeFile(join(folder, NOTE), "", { flag: "wx" }).catch(() => undefined);
    };
    const done = run().finally(() => this.#running.get(folder)?.abort === abort && this.#running.delete(folder));
    const install = { done, abort, waiting: 0 };
    this.#running.set(folder, install);
    return install;
  }
}
