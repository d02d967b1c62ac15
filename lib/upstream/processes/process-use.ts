import pidusage from "pidusage";
import type { ConnectionView } from "@/lib/contracts/server";
import { readRecentProcesses, type RunningProcess } from "./process-table";

type Use = Pick<ConnectionView, "memoryBytes" | "cpuPercent">;

const UNKNOWN: Use = { memoryBytes: null, cpuPercent: null };

/** With all that it started, since `npx` and `uvx` leave the work to a child. */
async function useOf(pid: number, table: RunningProcess[]): Promise<Use> {
  const tree = table.find((one) => one.pid === pid)?.tree;
  const family = table.filter((one) => one.group === pid || (tree !== undefined && one.tree === tree));
  const pids = new Set([pid, ...family.map((one) => one.pid)]);
  // Any of them may have ended since the table was read.
  const readings = await Promise.all([...pids].map((one) => pidusage(one).catch(() => undefined)));
  const found = readings.filter((one) => one !== undefined);
  if (found.length === 0) return UNKNOWN;
  const sum = (field: "memory" | "cpu"): number => found.reduce((all, one) => all + one[field], 0);
  return { memoryBytes: sum("memory"), cpuPercent: Math.round(sum("cpu") * 10) / 10 };
}

export async function withProcessUse<Item extends { pid: number | null }>(items: Item[]): Promise<Array<Item & Use>> {
  const table = items.some(({ pid }) => pid) ? await readRecentProcesses() : [];
  return Promise.all(items.map(async (item) => ({ ...item, ...(item.pid ? await useOf(item.pid, table) : UNKNOWN) })));
}
