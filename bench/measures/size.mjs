import { setTimeout as sleep } from "node:timers/promises";
import { residentMb } from "../process-use.mjs";
import { figure, table, times } from "../report.mjs";
import { actionsOn, createKey, switchTool } from "../size/actions.mjs";
import { startBystander } from "../size/bystander.mjs";
import { fill } from "../size/fill.mjs";
import { timePages } from "../size/pages.mjs";
import { median } from "../statistics.mjs";

const WRITES = 100;
/** For what a start does in the background: reading catalogs, and indexing them and the log. */
const SETTLE_MS = 25_000;

/** The sizes take turns, so that neither has the faster minute. */
async function compareWrites(fleets) {
  const rows = [];
  const writes = { "Create a key": createKey, "Switch a tool": (fleet, round) => switchTool(fleet, round % 2 === 1) };
  for (const [name, write] of Object.entries(writes)) {
    const runs = fleets.map(() => []);
    for (let round = 0; round < WRITES; round++) {
      for (const [at, fleet] of fleets.entries()) {
        const started = performance.now();
        await write(fleet, round);
        runs[at].push(performance.now() - started);
      }
    }
    const [usual, tenfold] = runs.map(median);
    rows.push([name, figure(usual), figure(tenfold), times(tenfold, usual)]);
  }
  return table(["Write", "Usual size, ms", "Ten times, ms", "Ratio"], rows);
}

async function timeActions(large) {
  const bystander = await startBystander(large.routes.echo);
  const rows = [];
  for (const [name, action] of Object.entries({ "Nothing, for 5 s": () => sleep(5000), ...actionsOn(large) })) {
    const { tookMs, waitMs } = await bystander.during(action);
    rows.push([name, figure(tookMs), figure(waitMs)]);
  }
  await bystander.stop();
  return table(["At ten times", "Takes, ms", "Another client's longest call, ms"], rows);
}

export async function size() {
  const [usual, large] = [await fill(1), await fill(10)];
  await sleep(SETTLE_MS);
  const writes = await compareWrites([usual.fleet, large.fleet]);
  await usual.fleet.stop();
  const memory = table(["", "Resident memory, MB"], [["At ten times", figure(residentMb(large.fleet.child.pid))]]);
  const actions = await timeActions(large);
  return { title: "A large fleet", table: [writes, actions, memory].join("\n\n") };
}

export async function pages({ rounds = 7 }) {
  const { fleet } = await fill(10);
  await sleep(SETTLE_MS);
  const timed = Object.entries(await timePages(fleet, rounds));
  const rows = timed.map(([name, all]) => [name, figure(median(all)), figure(Math.max(...all))]);
  return { title: "The console with a large fleet", table: table(["At ten times", "Median, ms", "Worst, ms"], rows) };
}
