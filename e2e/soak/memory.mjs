// Samples one gateway process under load, after garbage collection, and checks that it does not grow.
import { setTimeout as sleep } from "node:timers/promises";
import { until } from "../support/fleet.mjs";

const MB = 2 ** 20;
const SAMPLES = 18;
const ALLOWED_GROWTH = { heap: 5 * MB, rss: 64 * MB, files: 40 };

const show = (measure, value) => (measure === "files" ? `${value}` : `${(value / MB).toFixed(1)} MB`);

export const probeSettings = (fault = "") => ({
  NODE_OPTIONS: `--expose-gc --import ${new URL("memory-probe.mjs", import.meta.url)}`,
  SOAK_FAULT: fault,
});

async function sample(fleet) {
  const from = fleet.output.length;
  fleet.child.kill("SIGUSR2");
  return JSON.parse(await until(() => /^memory (.*)\n/m.exec(fleet.output.slice(from))?.[1]));
}

/** Gives a line for the report. */
export async function watchMemory({ fleet, fail }, durationMs) {
  const samples = [];
  for (const startedAt = Date.now(); samples.length < SAMPLES; samples.push(await sample(fleet)))
    await sleep(Math.max(0, startedAt + ((samples.length + 1) * durationMs) / SAMPLES - Date.now()));

  // The first third is for warming up. The least of each other third leaves out what calls under way hold.
  const floorOf = (third, measure) =>
    Math.min(...samples.slice((third * SAMPLES) / 3, ((third + 1) * SAMPLES) / 3).map((one) => one[measure]));
  const lines = Object.entries(ALLOWED_GROWTH).map(([measure, allowed]) => {
    const [before, after] = [floorOf(1, measure), floorOf(2, measure)];
    const line = `${measure} ${show(measure, before)} to ${show(measure, after)}`;
    if (after - before > allowed) fail("memory", `It grew: ${line}.`);
    return line;
  });
  return lines.join(", ");
}
