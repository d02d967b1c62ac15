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

export function childCount(pid) {
  const isChild = (other) => {
    try {
      return Number(statOf(other)[1]) === pid;
    } catch {
      // It has ended since the listing.
      return false;
    }
  };
  return readdirSync("/proc").filter((name) => /^\d+$/.test(name) && isChild(name)).length;
}
