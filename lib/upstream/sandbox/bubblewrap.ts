// The sandbox on Linux: namespaces of its own for files, processes, users and the network.
import { execFile, type ChildProcess } from "node:child_process";
import { Socket as DatagramSocket } from "node:dgram";
import { mkdir, writeFile } from "node:fs/promises";
import { Server } from "node:net";
import { join } from "node:path";
import type { Writable } from "node:stream";
import { fileURLToPath } from "node:url";
import { workerFile } from "@/lib/workers/worker-file";
import { findProgram } from "../processes/programs";
import type { Spawning } from "../processes/spawning";
import { proxyVariables, type Confinement, type Engine } from "./confinement";
import type { Egress } from "./egress";
import { accessTo, mountsOf, type Mount } from "./mounts";

const OWN = "/run/sandbox";
const LISTENERS = `${OWN}/listeners.mjs`;
const PROXY_PORT = 3128;
const ISOLATION = ["--unshare-all", "--die-with-parent", "--cap-drop", "ALL"];
/** Only within its own network, where it lets us answer on the ports of DNS and the web. */
const LOW_PORTS = ["--cap-add", "CAP_NET_BIND_SERVICE"];
/** Not `--dev`, which nests a second user namespace in which the right to low ports is lost. */
const DEVICES = [
  ...["null", "zero", "full", "random", "urandom"].flatMap((name) => ["--dev-bind", `/dev/${name}`, `/dev/${name}`]),
  ...["stdin", "stdout", "stderr"].flatMap((name, fd) => ["--symlink", `/proc/self/fd/${fd}`, `/dev/${name}`]),
  ...["--symlink", "/proc/self/fd", "/dev/fd", "--tmpfs", "/dev/shm"],
];
const PRIVATE = ["--proc", "/proc", ...DEVICES, "--tmpfs", "/tmp"];
const NAME_FILES = ["resolv.conf", "hosts", "nsswitch.conf"];

const NOT_INSTALLED = "Install bubblewrap on the machine that runs MCP Fleet: `apt install bubblewrap`, or the like.";
const NOT_PERMITTED =
  "bubblewrap may not make namespaces here. Ubuntu 24.04 needs an AppArmor profile for it, and Docker other security options. The sandbox guide has both.";

function failureOf(program: string, flags: string[]): Promise<string | undefined> {
  const trial = [...ISOLATION, ...flags, "--ro-bind", "/", "/", "--proc", "/proc", "--", "/bin/sh", "-c", ""];
  return new Promise((resolve) =>
    execFile(program, trial, { timeout: 20_000 }, (error, _output, said) =>
      resolve(error ? said.trim() || error.message : undefined),
    ),
  );
}

async function writeEtc(folder: string): Promise<void> {
  const [uid, gid] = [process.getuid!(), process.getgid!()];
  const files = {
    passwd: `mcp:x:${uid}:${gid}::${OWN}/home:/bin/sh`,
    group: `mcp:x:${gid}:`,
    "resolv.conf": "nameserver 127.0.0.1",
    hosts: "127.0.0.1 localhost sandbox",
    "nsswitch.conf": "passwd: files\ngroup: files\nhosts: files dns",
  };
  await mkdir(folder, { recursive: true, mode: 0o700 });
  await Promise.all(Object.entries(files).map(([name, text]) => writeFile(join(folder, name), `${text}\n`)));
}

function flagsOf({ path, source, access, isFile }: Mount): string[] {
  if (access !== "hidden") return [access === "write" ? "--bind" : "--ro-bind", source, path];
  return isFile ? ["--ro-bind", "/dev/null", path] : ["--tmpfs", path];
}

/** Opens the listeners, then becomes the server. A shell drops variables with odd names, so `env` sets those. */
function preludeFor(ports: number[], oddCount: number): string {
  const carriers = Array.from({ length: oddCount }, (_none, at) => `SANDBOX_VARIABLE_${at}`);
  const odd = [...carriers.map((name) => `-u ${name}`), ...carriers.map((name) => `"$${name}"`)];
  return [
    `/usr/bin/env -i NODE_CHANNEL_FD=4 "$0" ${LISTENERS} ${ports.join(" ")} </dev/null >&2 || exit`,
    "unset NODE_CHANNEL_FD NODE_CHANNEL_SERIALIZATION_MODE",
    `exec ${oddCount > 0 ? `/usr/bin/env ${odd.join(" ")} ` : ""}"$@" 4<&-`,
  ].join("; ");
}

function takeListeners(child: ChildProcess, egress: Egress): void {
  child.on("message", (kind, handle) => {
    if (handle instanceof DatagramSocket) egress.serveNames(handle);
    else if (handle instanceof Server) egress[kind === "proxy" ? "serveProxy" : "servePort"](handle);
  });
}

class Bubblewrap implements Engine {
  readonly name = "bubblewrap";

  constructor(
    private readonly program: string,
    private readonly networkFlags: string[],
    private readonly etc: string,
  ) {}

  placeOf(name: string): string {
    return `${OWN}/${name}`;
  }

  async confine({ program, args, env, cwd, mounts, network }: Confinement): Promise<Spawning> {
    const ours = (name: string): Mount => ({ path: `/etc/${name}`, source: join(this.etc, name), access: "read" });
    const machines = NAME_FILES.map((name) => `/etc/${name}`);
    const inEtc = [
      ...["passwd", "group"].map(ours),
      ...(network ? NAME_FILES.map(ours) : await mountsOf(machines, "read")),
    ].filter(({ path }) => accessTo(path, mounts) === "hidden");
    const hidden = mounts.filter(({ access, isFile }) => access === "hidden" && !isFile);

    let proxyPort = PROXY_PORT;
    while (network?.ports.includes(proxyPort)) proxyPort++;
    const variables = Object.entries({ ...env, ...(network && proxyVariables(proxyPort, network.hasLoopback)) });
    const odd = network ? variables.filter(([name]) => !/^[A-Za-z_]\w*$/.test(name)) : [];
    const flags = [
      ...ISOLATION,
      ...(network ? [...this.networkFlags, "--hostname", "sandbox"] : ["--share-net"]),
      ...PRIVATE,
      ...[...mounts, ...inEtc].flatMap(flagsOf),
      ...(network ? ["--ro-bind", fileURLToPath(workerFile("sandbox-listeners")), LISTENERS] : []),
      ...[...hidden.map(({ path }) => path), "/"].flatMap((path) => ["--remount-ro", path]),
      ...["--chdir", cwd],
      ...variables.flatMap((pair) => ["--setenv", ...pair]),
      ...odd.flatMap((pair, at) => ["--setenv", `SANDBOX_VARIABLE_${at}`, pair.join("=")]),
    ];
    // It ends a flag, so it would let a value add flags of its own.
    if (flags.some((flag) => flag.includes("\0"))) throw new Error("A variable holds the NUL character.");
    const prelude = network
      ? ["/bin/sh", "-c", preludeFor([proxyPort, ...network.ports], odd.length), process.execPath]
      : [];
    return {
      command: this.program,
      // Through a pipe: `ps` must not show the variables, and LD_PRELOAD must not act on bubblewrap itself.
      args: ["--args", "3", "--", ...prelude, program, ...args],
      env: {},
      cwd: "/",
      moreStdio: network ? ["pipe", "ipc"] : ["pipe"],
      sparesLeader: true,
      started(child) {
        (child.stdio[3] as Writable).on("error", () => undefined).end(`${flags.join("\0")}\0`);
        if (network) takeListeners(child, network.egress);
      },
    };
  }
}

/** Gives advice instead, where it cannot run. */
export async function openBubblewrap(path: string | undefined, etc: string): Promise<Engine | string> {
  const program = await findProgram("bwrap", path);
  if (!program) return NOT_INSTALLED;
  const hasLowPorts = !(await failureOf(program, LOW_PORTS));
  const failure = hasLowPorts ? undefined : await failureOf(program, []);
  if (failure) return `${NOT_PERMITTED}\n${failure}`;
  await writeEtc(etc);
  return new Bubblewrap(program, hasLowPorts ? LOW_PORTS : [], etc);
}
