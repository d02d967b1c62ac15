// Calls a second through MCP Fleet, with a key or a token and the call log on, beside the bare relay, in interleaved rounds.
// Usage: calls.mjs [rounds, default 3] [further flags for load.mjs]
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { join } from "node:path";
import { promisify } from "node:util";
import { exportSPKI, generateKeyPair, SignJWT } from "jose";
import { clientCredentialsGrant } from "openid-client";
import { Fleet, until } from "../e2e/support/fleet.mjs";
import { machineOf } from "../e2e/support/oauth.mjs";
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
  const { access_token: ownToken } = await clientCredentialsGrant(await machineOf(fleet, [route]));
  const { publicKey, privateKey } = await generateKeyPair("RS256");
  await fleet.api("POST", "/issuers", {
    name: "outside",
    issuer: "outside",
    publicKey: await exportSPKI(publicKey),
    routes: [route.slug],
  });
  const outsideToken = await new SignJWT({ iss: "outside", sub: "bench", aud: route.url })
    .setProtectedHeader({ alg: "RS256" })
    .setExpirationTime("1h")
    .sign(privateKey);
  const bearing = (credential) => [route.url, ["--header", `Authorization: Bearer ${credential}`]];
  const contenders = Object.entries({
    "bare relay": [relay.url, []],
    key: bearing(route.key),
    "own token": bearing(ownToken),
    "outside token": bearing(outsideToken),
  });
  const results = Object.fromEntries(contenders.map(([name]) => [name, []]));
  for (let round = 0; round < Number(rounds); round++) {
    for (const [name, target] of contenders) results[name].push(await load(...target));
    // Each takes each place in turn, since the log's growth and its pruning slow whoever runs then.
    contenders.push(contenders.shift());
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
  for (const [name, base] of [
    ["key", "bare relay"],
    ["own token", "key"],
    ["outside token", "key"],
  ])
    console.log(`${name}: ${Math.round((100 * table[name].perSecond) / table[base].perSecond)}% of ${base}`);
} finally {
  relay.child.kill();
  await fleet.stop();
}
