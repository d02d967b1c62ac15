// What a process uses, as Linux reports it.
import { readdirSync, readFileSync } from "node:fs";

const MICROSECONDS_PER_TICK = 10_000;

/** The fields of /proc/PID/stat from the third on: the second may hold spaces. */
function statOf(pid) {
  const text = readFileSync(`/proc/${pid}/stat`, "utf8");
  return text.slice(text.lastIndexOf(")") + 2).split(" ");
}

/** User and system time of all its threads, without its children. */
export function cpuMicroseconds(pid) {
  const stat = statOf(pid);
  return (Number(stat[11]) + Number(stat[12])) * MICROSECONDS_PER_TICK;
}

export function residentMb(pid) {
  return (Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1]) * 1024) / 1e6;
}

function childrenOf(pid) {
  const isChild = (other) => {
    try {
      return Number(statOf(other)[1]) === pid;
    } catch {
      // It has ended since the listing.
      return false;
    }
  };
  return readdirSync("/proc")
    .map(Number)
    .filter((other) => other > 0 && isChild(other));
}

export const childCount = (pid) => childrenOf(pid).length;

/** Without the pages of programs, which all their processes share. */
export function descendantsMb(pid) {
  const ownMb = (child) =>
    (Number(/RssAnon:\s*(\d+)/.exec(readFileSync(`/proc/${child}/status`, "utf8"))[1]) * 1024) / 1e6;
  return childrenOf(pid).reduce((sum, child) => sum + ownMb(child) + descendantsMb(child), 0);
}
