// Puts a server's program into its sandbox.
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { LRUCache } from "lru-cache";
import type { Sandbox, SandboxRefusal, SandboxSupport } from "@/lib/contracts/sandbox";
import type { StdioTarget } from "@/lib/inventory/records";
import type { EventBus } from "@/lib/store/event-bus";
import { expandHome, resolveTarget } from "../processes/child-environment";
import { findProgram } from "../processes/programs";
import { spawnFault } from "../processes/spawn-fault";
import type { Spawning } from "../processes/spawning";
import { AllowedHosts } from "./allowed-hosts";
import { openBubblewrap } from "./bubblewrap";
import type { Engine } from "./confinement";
import { Egress } from "./egress";
import { accessTo, grantedMounts, mountsOf, withGuards, type Guarded, type Mount } from "./mounts";
import { packageInstallOf, type PackageInstall } from "./package-install";
import { isWithin, realPathOf } from "./paths";
import { PrivateFolders, type Tenant } from "./private-folders";
import { Refusals } from "./refusals";
import { findRuntimes } from "./runtimes";
import * as variables from "./sandbox-environment";
import { allowing, GO_WITHOUT, sandboxFault } from "./sandbox-fault";
import { openSeatbelt } from "./seatbelt";

export interface SandboxSettings {
  dataDir: string;
  packageRoot: string;
  /** The files that our secrets and our config were read from. */
  secretFiles: string[];
  pluginFiles: string[];
  childEnv: Record<string, string>;
}

export type SandboxedTarget = StdioTarget & { sandbox: Sandbox };

interface Machine {
  guarded: Guarded;
  runtimes: Mount[];
  variables: Record<string, string>;
}

/** A runtime that was installed a moment ago should be found. */
const MACHINE_MS = 10_000;
const NO_ENGINE = "Sandboxes need Linux or macOS. On Windows, run MCP Fleet in WSL 2.";

/** With the whole network, the installer can do its work as the server starts. */
export function installOf(target: SandboxedTarget): PackageInstall | undefined {
  return target.sandbox.network === "all" ? undefined : packageInstallOf(target);
}

function packageKeyOf(target: StdioTarget): string {
  return JSON.stringify(packageInstallOf(target)?.installArgs ?? []);
}

export class Sandboxes {
  readonly folders: PrivateFolders;
  readonly #refusals = new Map<string, Refusals>();
  readonly #machine = new LRUCache<1, Machine>({ max: 1, ttl: MACHINE_MS, fetchMethod: () => this.#readMachine() });
  #engine: Promise<Engine | string> | undefined;

  constructor(
    private readonly settings: SandboxSettings,
    private readonly events: EventBus,
  ) {
    this.folders = new PrivateFolders(join(settings.dataDir, "sandboxes"));
  }

  async support(): Promise<SandboxSupport> {
    const engine = await this.#openEngine();
    return typeof engine === "string" ? { engine: null, advice: engine } : { engine: engine.name, advice: null };
  }

  async guarded(): Promise<Guarded> {
    return (await this.#machine.forceFetch(1)).guarded;
  }

  /** Leaves out what `sandbox` has come to allow. */
  refusalsOf(serverId: string, { read, write, network }: Sandbox): SandboxRefusal[] {
    const holds = (folders: string[], path: string): boolean =>
      folders.some((folder) => isWithin(path, resolve(expandHome(folder))));
    const isAllowed = ({ kind, grant }: SandboxRefusal): boolean => {
      if (kind !== "host") return holds(kind === "read" ? [...read, ...write] : write, grant);
      const { hostname = "", port } = URL.parse(`sandbox://${grant}`) ?? {};
      if (typeof network === "string") return network === "all";
      return port ? network.includes(grant) : new AllowedHosts(network).has(hostname);
    };
    return (this.#refusals.get(serverId)?.all ?? []).filter((one) => !isAllowed(one));
  }

  /** Takes a line of a sandboxed server's output, or the error of one of its tools. */
  hear(serverId: string | undefined, text: string): void {
    this.#refusals.get(serverId ?? "")?.hear(text);
  }

  forget(serverId: string): Promise<void> {
    this.#refusals.delete(serverId);
    return this.folders.forget(serverId);
  }

  packagesOf(target: StdioTarget, tenant: Tenant): string {
    return this.folders.packagesOf(tenant, packageKeyOf(target));
  }

  /** An install sees none of the server's secrets and folders, since it has a wider network. */
  async confine(given: SandboxedTarget, tenant: Tenant, phase: "install" | "run"): Promise<Spawning> {
    const [engine, machine] = await Promise.all([this.#openEngine(), this.#machine.forceFetch(1)]);
    if (typeof engine === "string")
      throw sandboxFault("It asks for a sandbox, and none can run on this machine.", engine, GO_WITHOUT);
    const [{ sandbox }, install, isInstall] = [given, installOf(given), phase === "install"];
    const target = resolveTarget(
      isInstall
        ? { ...given, args: install!.installArgs, env: variables.installerVariables(given.env), cwd: null }
        : { ...given, args: install?.offlineArgs ?? given.args },
      machine.variables,
    );
    const program = await findProgram(target.command, target.env.PATH, target.cwd);
    if (!program) throw spawnFault(target, { code: "ENOENT", message: "" });
    const granted = await grantedMounts(sandbox, machine.guarded);
    const seen = await this.#withProgram([...machine.runtimes, ...(isInstall ? [] : granted)], program, target);
    if (target.cwd && accessTo(resolve(target.cwd), seen) === "hidden")
      throw sandboxFault(
        `Its working directory ${target.cwd} is not in its sandbox.`,
        undefined,
        allowing(sandbox, "read", resolve(target.cwd)),
      );

    const lease = await this.folders.lease(tenant, packageKeyOf(given), isInstall);
    const [home, packages] = [engine.placeOf("home", lease.home), engine.placeOf("packages", lease.packages)];
    const own: Mount[] = [
      { path: home, source: lease.home, access: "write" },
      { path: packages, source: lease.packages, access: "write" },
    ];
    const listed = typeof sandbox.network === "string" ? [] : sandbox.network;
    const registries = isInstall ? variables.registryHostsIn(target.env, target.args) : [];
    const hosts = sandbox.network === "all" ? undefined : new AllowedHosts([...listed, ...registries]);
    const refusals = this.#refusalsFor(tenant.serverId);
    if (!isInstall) refusals.bounds = { mounts: [...seen, ...own], guarded: machine.guarded, hosts };
    const refused = (host: string, port?: number): void => refusals.noteHost(host, port);
    const egress = hosts && new Egress({ hosts, isInstall, proxy: given.proxy, refused }, refusals.book);
    const release = async (): Promise<void> => void (await Promise.all([egress?.close(), lease.release()]));
    try {
      const ports = (await hosts?.ports([...target.args, ...Object.values(target.env)], isInstall)) ?? [];
      const env = hosts ? variables.withoutProxies(target.env) : target.env;
      const spawning = await engine.confine({
        program,
        args: target.args,
        env: { ...variables.privateFolderVariables(home, packages), ...env },
        cwd: target.cwd ? resolve(target.cwd) : home,
        mounts: [...seen, ...own],
        network: egress && { egress, ports, hasLoopback: hosts.hasLoopback },
      });
      return { ...spawning, release };
    } catch (error) {
      await release();
      throw error;
    }
  }

  /** Adds the program's own file, but not the folder that it lies in. */
  async #withProgram(mounts: Mount[], program: string, { args }: StdioTarget): Promise<Mount[]> {
    const { packageRoot } = this.settings;
    const isOwn = program === process.execPath && dirname(dirname(args[0] ?? "")) === packageRoot;
    const ours = isOwn
      ? [dirname(args[0]!), ...["node_modules", "package.json"].map((one) => join(packageRoot, one))]
      : [];
    const files = [program, (await realPathOf(program)) ?? program, ...ours];
    const unseen = files.filter((file) => !mounts.some(({ path }) => isWithin(file, path)));
    return withGuards([...mounts, ...(await mountsOf(unseen, "read"))], await this.guarded());
  }

  #refusalsFor(serverId: string | undefined): Refusals {
    const refusals = this.#refusals.get(serverId ?? "") ?? new Refusals(() => this.events.emit("servers"));
    if (serverId) this.#refusals.set(serverId, refusals);
    return refusals;
  }

  /** A failure is not remembered, so that installing bubblewrap needs no restart. */
  async #openEngine(): Promise<Engine | string> {
    const { childEnv, dataDir } = this.settings;
    const open = async (): Promise<Engine | string> => {
      if (process.platform === "linux") return openBubblewrap(childEnv.PATH, join(dataDir, "sandboxes", ".etc"));
      return process.platform === "darwin" ? openSeatbelt() : NO_ENGINE;
    };
    const engine = await (this.#engine ??= open().catch(String));
    if (typeof engine === "string") this.#engine = undefined;
    return engine;
  }

  async #readMachine(): Promise<Machine> {
    const { dataDir, secretFiles, pluginFiles, packageRoot, childEnv } = this.settings;
    const real = async (paths: string[]): Promise<string[]> =>
      (await mountsOf(paths, "hidden")).map(({ source }) => source);
    const home = (await realPathOf(homedir())) ?? homedir();
    const inherited = await variables.machineVariables(childEnv, home);
    const runtimes = await findRuntimes(inherited, home);
    // npm's global settings may hold a token.
    const npmFiles = runtimes.map((folder) => join(folder, "etc/npmrc"));
    return {
      variables: inherited,
      runtimes: await mountsOf(runtimes, "read"),
      guarded: {
        home,
        secrets: await real([dataDir, ...secretFiles, ...npmFiles]),
        code: await real([packageRoot, ...pluginFiles]),
      },
    };
  }
}
