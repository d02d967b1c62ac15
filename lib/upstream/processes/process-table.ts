import { execFile } from "node:child_process";
import { readdir, readFile } from "node:fs/promises";
import { promisify } from "node:util";

/** Set for each child and inherited by all that it starts, so a tree can be found after its parents are gone. */
export const TREE_VARIABLE = "MCP_PROCESS_TREE";

export interface RunningProcess {
  pid: number;
  group: number;
  tree: string | undefined;
}

const TREE_ENTRY = new RegExp(`(?:^|[\\0 ])${TREE_VARIABLE}=([\\w.-]+)`);

async function readProcEntry(pid: string): Promise<RunningProcess[]> {
  const read = (file: string): Promise<string> => readFile(`/proc/${pid}/${file}`, "latin1").catch(() => "");
  const stat = await read("stat");
  // The name in parentheses may hold anything, so fields are counted from its end.
  const [state, , group] = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
  if (!stat || state === "Z") return [];
  return [{ pid: Number(pid), group: Number(group), tree: TREE_ENTRY.exec(await read("environ"))?.[1] }];
}

async function readProc(): Promise<RunningProcess[]> {
  const pids = (await readdir("/proc")).filter((name) => /^\d+$/.test(name));
  const found: RunningProcess[] = [];
  // In slices, so that a busy machine does not use up our file descriptors.
  while (pids.length > 0) found.push(...(await Promise.all(pids.splice(0, 64).map(readProcEntry))).flat());
  return found;
}

async function readPs(): Promise<RunningProcess[]> {
  const { stdout } = await promisify(execFile)("ps", ["-xEww", "-o", "pid=,pgid=,command="], { maxBuffer: 2 ** 28 });
  return [...stdout.matchAll(/^\s*(\d+)\s+(\d+) (.*)$/gm)].map(([, pid, group, rest = ""]) => ({
    pid: Number(pid),
    group: Number(group),
    tree: TREE_ENTRY.exec(rest)?.[1],
  }));
}

let reading: Promise<RunningProcess[]> | undefined;

/** Callers that come together share one reading. Empty where the system gives no table. */
export function readProcessTable(): Promise<RunningProcess[]> {
  if (process.platform === "win32") return Promise.resolve([]);
  reading ??= (process.platform === "linux" ? readProc() : readPs())
    .catch(() => [])
    .finally(() => (reading = undefined));
  return reading;
}

/** A negative id names a process group. Says whether there was anything to signal. */
export function signalProcess(id: number, signal: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(id, signal);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}
