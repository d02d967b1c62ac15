// Calls a second through MCP Fleet, with its key check and call log on, beside the bare relay, in interleaved rounds.
// Usage: calls.mjs [rounds, default 3] [further flags for load.mjs]
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { join } from "node:path";
import { promisify } from "node:util";
import { Fleet, until } from "../e2e/support/fleet.mjs";
import { median } from "./statistics.mjs";

const [rounds = "3", ...loadFlags] = process.argv.slice(2);
const script = (name) => join(import.meta.dirname, name);

async function startRelay() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await promisify(probe.close.bind(probe))();
  const child = spawn(process.execPath, [script("bare-relay.mjs"), port, process.execPath, script("echo-server.mjs")]);
  const url = `http://127.0.0.1:${port}/`;
  await until(() => fetch(url).catch(() => false));
  return { child, url };
}

async function load(url, flags) {
  const { stdout } = await promisify(execFile)(process.execPath, [script("load.mjs"), url, ...flags, ...loadFlags]);
  return JSON.parse(stdout);
}

const [fleet, relay] = await Promise.all([Fleet.start(), startRelay()]);
try {
  const route = await fleet.addRoute([
    await fleet.addServer({ command: process.execPath, args: [script("echo-server.mjs")] }),
  ]);
  const results = { "bare relay": [], "MCP Fleet": [] };
  for (let round = 0; round < Number(rounds); round++) {
    results["bare relay"].push(await load(relay.url, []));
    results["MCP Fleet"].push(await load(route.url, ["--header", `X-API-Key: ${route.key}`]));
  }
  if (fleet.output.includes("queue was full"))
    throw new Error("The call log dropped calls, so the figures do not count.");

  const summarize = (runs) => ({
    perSecond: median(runs.map((run) => run.perSecond)),
    p50Ms: median(runs.map((run) => run.p50Ms)),
    p99Ms: median(runs.map((run) => run.p99Ms)),
    rounds: runs.map((run) => run.perSecond).join(" "),
  });
  const table = Object.fromEntries(Object.entries(results).map(([name, runs]) => [name, summarize(runs)]));
  console.table(table);
  console.log(`${Math.round((100 * table["MCP Fleet"].perSecond) / table["bare relay"].perSecond)}% of the bare relay`);
} finally {
  relay.child.kill();
  await fleet.stop();
}
