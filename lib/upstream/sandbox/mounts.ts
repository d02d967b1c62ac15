// Decides which of the machine's files a sandbox sees.
import { stat } from "node:fs/promises";
import { dirname, join, relative, resolve, sep } from "node:path";
import type { Sandbox } from "@/lib/contracts/sandbox";
import { expandHome } from "../processes/child-environment";
import { isWithin, realPathOf } from "./paths";
import { sandboxFault } from "./sandbox-fault";

export interface Mount {
  /** Where the server finds it. */
  path: string;
  /** Where it really is, with no link on the way. */
  source: string;
  access: "read" | "write" | "hidden";
  isFile?: boolean;
}

/** By their real paths. No grant opens these. */
export interface Guarded {
  /** The data directory, and the files that hold our secrets. */
  secrets: string[];
  home: string;
  /** The gateway's own code, which may be read but never changed. */
  code: string[];
}

const OF_THE_SYSTEM = /^\/($|run$|(proc|sys|dev|run\/sandbox)(\/|$))/;

/** Why no sandbox may be given this path, if that is so. */
export function obstacleTo(source: string, { secrets, home }: Guarded): string | undefined {
  if (OF_THE_SYSTEM.test(source)) return "it would open the machine's processes and devices";
  if (secrets.some((secret) => isWithin(source, secret))) return "it holds MCP Fleet's own data";
  return source === home ? "it is the whole home folder. Give a folder inside it" : undefined;
}

export async function mountsOf(paths: string[], access: Mount["access"]): Promise<Mount[]> {
  const sources = await Promise.all(paths.map(realPathOf));
  return paths.flatMap((path, at) => (sources[at] ? { path, source: sources[at], access } : []));
}

export async function grantedMounts({ read, write }: Sandbox, guarded: Guarded): Promise<Mount[]> {
  const mountOf = async (given: string, access: Mount["access"]): Promise<Mount> => {
    const path = resolve(expandHome(given));
    const source = await realPathOf(path);
    if (!source)
      throw sandboxFault(`Its sandbox is given ${given}, which does not exist.`, "Create it, or take it off.");
    const obstacle = obstacleTo(source, guarded) ?? obstacleTo(path, guarded);
    if (obstacle) throw sandboxFault(`No sandbox can be given ${given}: ${obstacle}.`);
    return { path, source, access };
  };
  const mounts = await Promise.all([
    ...read.map((given) => mountOf(given, "read")),
    ...write.map((given) => mountOf(given, "write")),
  ]);
  for (const { path, source } of mounts) {
    // The server itself may have made that link, to be given its target at the next start.
    const leaves = (outer: Mount): boolean =>
      outer.access === "write" &&
      [outer.path, outer.source].some((folder) => isWithin(path, folder)) &&
      !isWithin(source, outer.source);
    if (mounts.some(leaves))
      throw sandboxFault(
        `Its sandbox is given ${path}, a link that leads out of a folder which the server can change.`,
        `If it should have ${source}, give it that path.`,
      );
  }
  // Programs often go on with the real path.
  const twins = mounts.filter(({ path, source }) => path !== source).map((one) => ({ ...one, path: one.source }));
  const isReached = (one: Mount): boolean =>
    one.path !== one.source && mounts.some((outer) => outer.path !== one.path && isWithin(one.path, outer.path));
  return [...mounts.filter((one) => !isReached(one)), ...twins];
}

/** A mount point cannot be renamed, so what lies below it is found in the same place at the next start. */
function pinsTo(inner: string, outer: Mount): Mount[] {
  const parent = dirname(inner);
  if (outer.access !== "write" || inner === outer.source || parent === outer.source) return [];
  const pin = { path: join(outer.path, relative(outer.source, parent)), source: parent, access: outer.access };
  return [pin, ...pinsTo(parent, outer)];
}

/** Adds what keeps the guarded paths closed, and puts all in the order in which they are mounted. */
export async function withGuards(mounts: Mount[], { secrets, home, code }: Guarded): Promise<Mount[]> {
  const covers: Mount[] = [];
  const pins: Mount[] = [];
  for (const outer of mounts) {
    const closed = [...secrets, home].map((source) => ({ source, access: "hidden" as const }));
    const fixed = outer.access === "write" ? code.map((source) => ({ source, access: "read" as const })) : [];
    const inside = [...closed, ...fixed].filter(({ source }) => isWithin(source, outer.source));
    for (const { source, access } of inside) {
      // What lies in a hidden folder is hidden with it.
      if (inside.some((one) => one.access === "hidden" && one.source !== source && isWithin(source, one.source)))
        continue;
      const path = join(outer.path, relative(outer.source, source));
      covers.push({ path, source, access, isFile: (await stat(source)).isFile() });
      pins.push(...pinsTo(source, outer));
    }
  }
  const needed = pins.filter(({ path }) => accessTo(path, inOrder(mounts)) === "write");
  return inOrder([...needed, ...mounts, ...covers]);
}

function inOrder(mounts: Mount[]): Mount[] {
  const last = [...new Map(mounts.map((one) => [one.path, one])).values()];
  return last.sort((a, b) => a.path.split(sep).length - b.path.split(sep).length);
}

/** Takes mounts in their order. */
export function accessTo(path: string, mounts: Mount[]): Mount["access"] {
  return mounts.findLast((one) => isWithin(path, one.path))?.access ?? "hidden";
}
