// Usage: run.mjs [--seconds N] [--seed TEXT] [--break CHECK]
// Calls and changes a gateway on loopback while its servers, and the gateway itself, are killed.
import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { Command, InvalidArgumentError, Option } from "commander";
import { CLI, Fleet, temporaryDirectory } from "../support/fleet.mjs";
import { Calls } from "./calls.mjs";
import { Changes } from "./changes.mjs";
import { probeSettings, watchMemory } from "./memory.mjs";
import { Mishaps } from "./mishaps.mjs";
import { Processes } from "./processes.mjs";
import { addServers } from "./servers.mjs";

const CHECKS = {
  answers: "No answer goes to the wrong client",
  once: "No call runs twice",
  changes: "No acknowledged change is lost",
  processes: "No process leaks",
  memory: "Memory stays flat",
  service: "Every client is served by every server, with no internal error",
};
const SHOWN_FAILURES = 5;
// Memory is watched in the rest of the time, on one process.
const SHARE_WITH_GATEWAY_KILLS = 0.35;
const OVERTIME_MS = 240_000;

function parseSeconds(text) {
  if (!/^\d+$/.test(text) || text < 30 || text > 7200)
    throw new InvalidArgumentError("Use a whole number from 30 to 7200.");
  return Number(text);
}

const program = new Command("npm run soak --")
  .option("--seconds <number>", "how long the load lasts", parseSeconds, 120)
  .option("--seed <text>", "repeats the choices of an earlier run", randomBytes(4).toString("hex"))
  .addOption(new Option("--break <check>", "plant a fault, to see that check fail").choices(Object.keys(CHECKS)));
const { seconds, seed, break: fault } = program.parse().opts();
if (!existsSync(CLI)) program.error("Build first: npm run build");
console.log(`Soaking for ${seconds} s with --seed ${seed}`);

const failures = Object.fromEntries(Object.keys(CHECKS).map((check) => [check, { count: 0, first: [] }]));
function fail(check, message) {
  if (failures[check].count++ < SHOWN_FAILURES) failures[check].first.push(message);
}

// An abandoned session or question rightly holds its process until it expires, so both expire soon.
const fleet = new Fleet({
  env: { FLEET_SESSION_IDLE_MS: "3000", FLEET_INPUT_TIMEOUT_MS: "3000", ...probeSettings(fault) },
});
const soak = { fleet, seed, fault, fail, directory: temporaryDirectory() };
const [calls, changes, processes] = [new Calls(soak), new Changes(soak), new Processes(soak)];
process.prependOnceListener("exit", () => processes.living().forEach(processes.kill));
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(1));
setTimeout(
  () => program.error(`The soak hung. The gateway's last words:\n${fleet.output.slice(-2000)}`),
  seconds * 1000 + OVERTIME_MS,
);

await fleet.start();
const mishaps = new Mishaps(soak, processes, await addServers(soak));
await calls.prepare();

const load = new AbortController();
const actors = [calls.run(load.signal), changes.run(load.signal), mishaps.harmServersAndDatabase(load.signal)];
await mishaps.killGateways(seconds * 1000 * SHARE_WITH_GATEWAY_KILLS);
const memory = await watchMemory(soak, seconds * 1000 * (1 - SHARE_WITH_GATEWAY_KILLS));
load.abort();
await Promise.all(actors);

if (fault === "service") await mishaps.remotes[0].kill();
await calls.checkService();
await processes.checkGone("when all clients had left");
await mishaps.killGateway();
await changes.checkAll();
if ((await fleet.stop()) !== 0) fail("service", "The gateway did not stop cleanly.");
await processes.checkGone("after the gateway had stopped");
calls.checkRuns();
for (const line of fleet.output.split("\n"))
  if (line.includes('"level":"error"') && !/database cannot be written/.test(line)) fail("service", line.slice(0, 600));

const { servers, gateways, locks } = mishaps.counts;
console.log(`Calls: ${calls.sent} sent, ${calls.answered.length} answered
Changes: ${changes.acknowledged} acknowledged, ${changes.refused} refused with 503
Mishaps: ${servers} kills of servers, ${gateways} of the gateway, ${locks} locks on the database
Processes: ${processes.seen} started
Memory: ${memory}
`);
for (const [check, { count, first }] of Object.entries(failures))
  console.log([`${count ? `FAILED (${count})` : "ok"}  ${CHECKS[check]}`, ...first].join("\n      "));
process.exit(Object.values(failures).some(({ count }) => count > 0) ? 1 : 0);
