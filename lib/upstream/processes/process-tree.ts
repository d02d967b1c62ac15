import { execFile, type ChildProcessWithoutNullStreams } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import spawn from "cross-spawn";
import type { StdioTarget } from "@/lib/inventory/records";
import { within } from "../waiting";
import { noteLeader, readRecentProcesses, signalProcess, TREE_VARIABLE } from "./process-table";
import type { Spawning } from "./spawning";

const EXIT_BY_ITSELF_MS = 300;
const isWindows = process.platform === "win32";

/** A child process with everything that it starts. */
export class ProcessTree {
  readonly child: ChildProcessWithoutNullStreams;
  readonly #exited: Promise<unknown>;
  #stopping: Promise<void> | undefined;

  constructor(
    readonly target: StdioTarget,
    private readonly spawning: Spawning,
    private readonly mark: string,
    private readonly killTimeoutMs: number,
    private readonly onStopped: () => void,
  ) {
    const { command, args, env, cwd, moreStdio = [] } = spawning;
    this.child = spawn(command, args, {
      cwd: cwd ?? undefined,
      env: { ...env, [TREE_VARIABLE]: mark } as unknown as NodeJS.ProcessEnv,
      // A process group of its own: one signal reaches all of it, and our terminal's Ctrl-C does not.
      detached: !isWindows,
      windowsHide: true,
      stdio: ["pipe", "pipe", "pipe", ...moreStdio],
    }) as ChildProcessWithoutNullStreams;
    if (this.child.pid) this.child.once("exit", noteLeader(this.child.pid, mark));
    this.#exited = new Promise((resolve) => this.child.once("exit", resolve).once("error", resolve));
    if (this.child.pid) spawning.started?.(this.child);
  }

  /** Closes its input, then sends SIGTERM, then SIGKILL. */
  stop(): Promise<void> {
    return (this.#stopping ??= this.#stop().finally(async () => {
      this.child.stdout?.destroy();
      this.child.stderr?.destroy();
      await this.spawning.release?.().catch(() => undefined);
      this.onStopped();
    }));
  }

  /** For when there is no time left to wait. */
  kill(): void {
    if (this.child.pid) signalProcess(isWindows ? this.child.pid : -this.child.pid, "SIGKILL");
  }

  async #stop(): Promise<void> {
    const { pid } = this.child;
    if (pid === undefined) return;
    // `taskkill` finds a tree through its root, so the root must not exit first.
    if (isWindows)
      return new Promise((resolve) => execFile("taskkill", ["/pid", `${pid}`, "/t", "/f"], () => resolve()));

    this.child.stdin.end();
    await within(EXIT_BY_ITSELF_MS, this.#exited);
    // Most servers have exited by now and left nothing, which one look shows.
    if (!(await this.#signal(pid, "SIGTERM"))) return;
    const deadline = Date.now() + this.killTimeoutMs;
    await within(this.killTimeoutMs, this.#exited);
    while (Date.now() < deadline && (await this.#signal(pid, 0))) await sleep(50);
    await this.#signal(pid, "SIGKILL");
    await within(500, this.#exited);
  }

  /** Signals the group and whatever has left it. Says whether anything was alive. */
  async #signal(leader: number, signal: NodeJS.Signals | 0): Promise<boolean> {
    const members = (await readRecentProcesses()).filter(({ group, tree }) => group === leader || tree === this.mark);
    const isSpared = signal === "SIGTERM" && this.spawning.sparesLeader;
    const hasGroup = signalProcess(-leader, isSpared ? 0 : signal);
    for (const { pid, group } of members) if (isSpared ? pid !== leader : group !== leader) signalProcess(pid, signal);
    // The group's answer also counts the dead that nobody reaps, so it decides only whether to look again.
    return members.length > 0 || (hasGroup && signal === "SIGTERM");
  }
}
