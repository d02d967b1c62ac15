// Sets itself up, runs the named measures or all, and prints Markdown. See docs/performance.md.
// Usage: run.mjs [MEASURE...] [--rounds N] [--seconds N]
import { availableParallelism, cpus } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { install, installAndBuild } from "../scripts/prepare-checkout.mjs";

function fail(message) {
  console.error(message);
  process.exit(1);
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: "string" }, seconds: { type: "string" } },
});
const options = Object.fromEntries(Object.entries(values).map(([name, value]) => [name, Number(value)]));
if (!Object.values(options).every((value) => value > 0)) fail("--rounds and --seconds take a number above 0.");
if (process.platform !== "linux") fail("The benchmark reads /proc, so it needs Linux.");

// An exit, unlike a signal's default, stops what was started.
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(1));

installAndBuild();
install(join(import.meta.dirname, "peers"));
// These need the packages that have just been installed.
const { stopAll } = await import("./contenders.mjs");
const { calls, sustained, http, credentials } = await import("./measures/throughput.mjs");
const { latency, list, large } = await import("./measures/latency.mjs");
const { sessions, start } = await import("./measures/footprint.mjs");
const { offboarding } = await import("./measures/offboarding.mjs");
const { sandbox } = await import("./measures/sandbox.mjs");
const { discover } = await import("./measures/discover.mjs");
const { rules } = await import("./measures/rules.mjs");
const { size, pages } = await import("./measures/size.mjs");

const onOneMachine = {
  calls,
  sustained,
  credentials,
  http,
  latency,
  list,
  large,
  sessions,
  start,
  offboarding,
  sandbox,
  discover,
  rules,
  size,
  pages,
};
const measures = { ...onOneMachine, ...(await import("./measures/cluster.mjs")) };
const names = positionals.length > 0 ? positionals : Object.keys(onOneMachine);
if (!names.every((name) => Object.hasOwn(measures, name)))
  fail(`The measures are ${Object.keys(measures).join(", ")}.`);

console.log(`${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.versions.node}\n`);
for (const name of names) {
  const result = await measures[name](options).finally(stopAll);
  console.log(`### ${result.title} (\`${name}\`)\n\n${result.table}\n`);
}
