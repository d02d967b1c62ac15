import { join } from "node:path";
import type { StdioTarget } from "@/lib/inventory/records";
import { hashToken, newId } from "@/lib/store/tokens";
import { Fault } from "../fault";
import { containerOptions } from "../sandbox/container-options";
import { PackageInstalls, type InstallWatcher } from "../sandbox/package-installs";
import type { Tenant } from "../sandbox/private-folders";
import { installOf, type Sandboxes } from "../sandbox/sandboxes";
import { resolveTarget } from "./child-environment";
import { Containers, runOptionsAt } from "./containers";
import { readProcessTable, signalProcess } from "./process-table";
import { ProcessTree } from "./process-tree";
import type { Spawning } from "./spawning";

export interface LauncherSettings {
  dataDir: string;
  maxProcesses: number;
  killTimeoutMs: number;
  /** What the command `mcp-fleet` stands for, so that it works without being installed. */
  ownCommand: string[];
  /** The allow-listed part of our own environment. */
  childEnv: Record<string, string>;
}

export interface LaunchRequest extends InstallWatcher {
  callerId: string | undefined;
  tenant: Tenant;
}

type Attach<Result> = (tree: ProcessTree) => Result;

/** Starts child processes under the cap, and sees to it that none outlives the gateway. */
export class Launcher {
  /** Closes an idle connection, anybody's or one caller's, to free a place. Undefined if there is none to close. */
  makeRoom: (callerId?: string) => Promise<void> | undefined = () => undefined;
  /** With the caller that each runs for. */
  readonly #trees = new Map<ProcessTree, string | undefined>();
  readonly #installation: string;
  readonly #containers: Containers;
  readonly #installs = new PackageInstalls();
  #closed = false;

  constructor(
    private readonly settings: LauncherSettings,
    readonly sandboxes: Sandboxes,
  ) {
    this.#containers = new Containers(join(settings.dataDir, "containers"), settings.killTimeoutMs);
    this.#installation = hashToken(settings.dataDir).slice(0, 16);
  }

  /** `attach` runs in the same turn as the spawn, so that it misses no event. */
  async launch<Result>(given: StdioTarget, request: LaunchRequest, attach: Attach<Result>): Promise<Result> {
    const { childEnv, ownCommand } = this.settings;
    const [command = "", ...args] = [...(given.command === "mcp-fleet" ? ownCommand : [given.command]), ...given.args];
    const [{ sandbox }, { callerId, tenant }] = [given, request];
    const target = resolveTarget({ ...given, command, args }, childEnv);
    if (!sandbox) return this.#spawn(target, () => Promise.resolve(target), callerId, attach);

    const at = runOptionsAt(target);
    if (at !== undefined) {
      const options = await containerOptions(target.args.slice(at), sandbox, await this.sandboxes.guarded());
      const held = { ...target, args: target.args.toSpliced(at, 0, ...options) };
      return this.#spawn(target, () => Promise.resolve(held), callerId, attach);
    }
    const sandboxed = { ...given, command, args, sandbox };
    const install = installOf(sandboxed);
    if (install) {
      const folder = this.sandboxes.packagesOf(sandboxed, tenant);
      await this.#installs.ensure({ folder, isPinned: install.isPinned, target: given }, request, (watch) =>
        this.#spawn(target, () => this.sandboxes.confine(sandboxed, tenant, "install"), callerId, watch),
      );
      if (request.cancellation.cancelled) throw new Fault("ended", "The connection was closed.");
    }
    return this.#spawn(target, () => this.sandboxes.confine(sandboxed, tenant, "run"), callerId, attach);
  }

  /** Kills what a gateway on this data directory left behind when it was killed. Gives the number of processes. */
  async reapLeftovers(): Promise<number> {
    const table = await readProcessTable("all");
    const isAlive = (pid: number): boolean => pid !== process.pid && table.some((entry) => entry.pid === pid);
    const marked = table.filter(({ pid, tree }) => {
      const [installation, owner] = tree?.split(".") ?? [];
      return installation === this.#installation && pid !== process.pid && !isAlive(Number(owner));
    });
    const ownGroup = table.find(({ pid }) => pid === process.pid)?.group;
    const groups = new Set(marked.map(({ group }) => group).filter((group) => group > 1 && group !== ownGroup));
    for (const group of groups) signalProcess(-group, "SIGKILL");
    return marked.length;
  }

  /** Gives their number. Not part of `reapLeftovers`, since an engine may take long to answer. */
  stopLeftoverContainers(): Promise<number> {
    return this.#containers.stopLeftovers((mark) => {
      const owner = Number(mark.split(".")[1]);
      // In a container of its own, the gateway has the same id at every start.
      return owner === process.pid || !signalProcess(owner, 0);
    });
  }

  async close(): Promise<void> {
    this.#closed = true;
    await Promise.all([...this.#trees.keys()].map((tree) => tree.stop()));
  }

  killAll(): void {
    for (const tree of this.#trees.keys()) tree.kill();
  }

  async #spawn<Result>(
    target: StdioTarget,
    prepare: () => Promise<Spawning>,
    callerId: string | undefined,
    attach: Attach<Result>,
  ): Promise<Awaited<Result>> {
    const { maxProcesses, killTimeoutMs } = this.settings;
    const mark = `${this.#installation}.${process.pid}.${newId()}`;
    const spawning = await this.#containers.labelled(await prepare(), mark);
    let tree: ProcessTree;
    try {
      while (this.#trees.size >= maxProcesses || this.#hasItsShare(callerId)) await this.#freePlace(callerId);
      if (this.#closed) throw new Fault("ended", "MCP Fleet is shutting down.");
      tree = new ProcessTree(target, spawning, mark, killTimeoutMs, () => this.#trees.delete(tree));
    } catch (error) {
      await spawning.release?.().catch(() => undefined);
      throw error;
    }
    this.#trees.set(tree, callerId);
    return await attach(tree);
  }

  #freePlace(callerId: string | undefined): Promise<void> {
    const isGreedy = this.#hasItsShare(callerId);
    const freeing = this.makeRoom(isGreedy ? callerId : undefined);
    const cause = isGreedy
      ? "The last free processes are kept for other callers"
      : `All ${this.settings.maxProcesses} processes are busy`;
    if (!freeing) throw new Fault("limit", `${cause} (FLEET_MAX_PROCESSES).`);
    return freeing;
  }

  /** A caller who holds over half of the places gets none of the last tenth. */
  #hasItsShare(callerId: string | undefined): boolean {
    const { maxProcesses } = this.settings;
    const kept = Math.floor(maxProcesses / 10);
    if (!callerId || kept === 0 || this.#trees.size < maxProcesses - kept) return false;
    return [...this.#trees.values()].filter((one) => one === callerId).length > maxProcesses / 2;
  }
}
