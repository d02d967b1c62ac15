// The sandbox on macOS: a profile that denies all but what it names.
import { once } from "node:events";
import { mkdir } from "node:fs/promises";
import { createServer, type AddressInfo } from "node:net";
import { join } from "node:path";
import { findProgram } from "../processes/programs";
import { proxyVariables, type Confinement, type Engine } from "./confinement";
import type { Mount } from "./mounts";

const SANDBOX_EXEC = "/usr/bin/sandbox-exec";
const quoted = (text: string): string => JSON.stringify(text);
const named = (filter: string, names: string[]): string => names.map((one) => `(${filter} ${quoted(one)})`).join(" ");

/** For users' names, the log and certificates. None of these starts a program or opens the keychain. */
const SERVICES = [
  "system.opendirectoryd.libinfo",
  "system.notification_center",
  "system.logger",
  "logd",
  "trustd.agent",
];
const BASE = [
  "(version 1)",
  "(deny default)",
  "(allow process-fork process-exec)",
  "(allow signal process-info* (target same-sandbox))",
  "(allow sysctl-read)",
  // These would give other processes' arguments and variables.
  '(deny sysctl-read (sysctl-name-prefix "kern.procargs"))',
  "(allow ipc-posix-sem ipc-posix-shm file-read-metadata)",
  `(allow mach-lookup ${named(
    "global-name",
    SERVICES.map((name) => `com.apple.${name}`),
  )})`,
  `(allow file-read* ${named("literal", ["/", "/dev/random", "/dev/urandom", "/dev/zero"])})`,
  '(allow file-read* file-write-data file-ioctl (literal "/dev/null") (subpath "/dev/fd"))',
];
const WHOLE_NETWORK = [
  '(allow network-outbound (remote ip) (literal "/private/var/run/mDNSResponder"))',
  "(allow network-bind network-inbound (local ip))",
  "(allow system-socket)",
  '(allow mach-lookup (global-name "com.apple.SystemConfiguration.configd"))',
];

function rulesOf({ source, access }: Mount): string[] {
  const place = `(subpath ${quoted(source)})`;
  if (access === "hidden") return [`(deny file-read* file-write* ${place})`];
  if (access === "read") return [`(allow file-read* file-map-executable ${place})`, `(deny file-write* ${place})`];
  const stays = `(deny file-write-unlink (literal ${quoted(source)}))`;
  return [`(allow file-read* file-map-executable file-write* ${place})`, stays];
}

/** Of the rules that match, the last one decides. Without a proxy's port, it has the whole network. */
export function profileOf(mounts: Mount[], proxyPort: number | undefined): string {
  const network = proxyPort ? [`(allow network-outbound (remote ip "localhost:${proxyPort}"))`] : WHOLE_NETWORK;
  const outerFirst = mounts.toSorted((a, b) => a.source.length - b.source.length);
  return [...BASE, ...outerFirst.flatMap(rulesOf), ...network].join("\n");
}

const seatbelt: Engine = {
  name: "seatbelt",
  placeOf: (_name, source) => source,
  async confine({ program, args, env, cwd, mounts, network }: Confinement) {
    const temporary = join(env.HOME!, ".tmp");
    await mkdir(temporary, { recursive: true });
    const listener = network && createServer().listen(0, "127.0.0.1");
    if (listener) await (network.egress.serveProxy(listener), once(listener, "listening"));
    const port = (listener?.address() as AddressInfo | undefined)?.port;
    return {
      command: SANDBOX_EXEC,
      args: ["-p", profileOf(mounts, port), program, ...args],
      // There is no private loopback here, so everything goes to the proxy.
      env: { TMPDIR: temporary, ...env, ...(port && { ...proxyVariables(port, true), NODE_USE_ENV_PROXY: "1" }) },
      cwd,
    };
  },
};

/** Gives advice instead, where it cannot run. */
export async function openSeatbelt(): Promise<Engine | string> {
  return (await findProgram(SANDBOX_EXEC)) ? seatbelt : `This macOS has no ${SANDBOX_EXEC}.`;
}
