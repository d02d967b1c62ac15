import { setTimeout as sleep } from "node:timers/promises";
import { until } from "../e2e/support/fleet.mjs";
import { applyLoad, echoCalls } from "./load.mjs";
import { cpuMicroseconds } from "./process-use.mjs";
import { median } from "./statistics.mjs";

async function isAtRest(pid) {
  const before = cpuMicroseconds(pid);
  await sleep(100);
  return cpuMicroseconds(pid) === before;
}

async function runOnce(contender, load) {
  const cpuBefore = cpuMicroseconds(contender.pid);
  const run = await applyLoad(contender, load).catch((cause) => {
    throw new Error(`${contender.name} failed`, { cause });
  });
  await contender.settle?.();
  // Work that it leaves for later is its own cost, and must not fall into another's round.
  await until(() => isAtRest(contender.pid));
  return { ...run, cpuUs: (cpuMicroseconds(contender.pid) - cpuBefore) / run.requests };
}

/** Warms each contender up, then runs them in interleaved rounds. Gives the medians, in the contenders' order. */
export async function compare(contenders, { rounds, seconds, sessions, step = echoCalls(), warmUpSeconds = 1 }) {
  for (const contender of contenders) await runOnce(contender, { sessions, step, seconds: warmUpSeconds });
  const runs = contenders.map(() => []);
  for (let round = 0; round < rounds; round++) {
    // Each round starts with the next contender, so that none always follows the same idle time.
    for (let turn = 0; turn < contenders.length; turn++) {
      const at = (round + turn) % contenders.length;
      runs[at].push(await runOnce(contenders[at], { sessions, step, seconds }));
    }
  }
  return contenders.map(({ name }, at) => {
    const all = (figure) => runs[at].map((run) => run[figure]);
    const medians = ["perSecond", "p50Ms", "p99Ms", "cpuUs"].map((figure) => [figure, median(all(figure))]);
    const range = [Math.min(...all("perSecond")), Math.max(...all("perSecond"))];
    return { name, range, ...Object.fromEntries(medians) };
  });
}
