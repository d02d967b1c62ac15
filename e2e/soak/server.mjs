// Usage: server.mjs OPTIONS-AS-JSON. One tool, which notes each run in a journal before it answers.
import { spawn } from "node:child_process";
import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { FixtureServer } from "../fixtures/server/fixture-server.mjs";
import { serveFixture } from "../fixtures/server/http.mjs";
import { LegacyConnection } from "../fixtures/server/legacy-connection.mjs";
import { ModernConnection } from "../fixtures/server/modern-connection.mjs";
import { form, json } from "../fixtures/server/results.mjs";

const { name, era, transport, port, directory, fault } = JSON.parse(process.argv[2]);
let [firstClient, previousId] = [];

async function work({ args: { id, client, ms, asks, padding }, progress, ask, signal }) {
  firstClient ??= client;
  // Before the journal: a modern server is called again, by design, with the answer to its question.
  const answer = asks ? await ask({ who: form(client, { name: { type: "string" } }) }) : undefined;
  appendFileSync(join(directory, "runs"), `${id}\n`);
  progress(1, id);
  if (ms > 0) await sleep(ms, undefined, { signal });
  const answeredId = fault === "answers" && id % 50 === 0 ? previousId : id;
  previousId = id;
  return json({ id: answeredId, server: name, firstClient, answeredBy: answer?.who.content?.name, padding });
}

function offerWork(server) {
  server.tools = new Map([["work", { name: "work", inputSchema: { type: "object" }, run: work }]]);
  return server;
}

if (transport === "stdio") {
  // A worker that outlives its parent unless the gateway ends it. With no environment, it cannot be traced.
  const hiding = fault === "processes" && { env: { PATH: process.env.PATH } };
  const worker = spawn("sleep", ["600"], { detached: true, stdio: "ignore", ...hiding });
  appendFileSync(
    join(directory, "processes"),
    `${process.pid} ${process.ppid} server\n${worker.pid} ${process.ppid} worker\n`,
  );
  const send = (message) => process.stdout.write(`${JSON.stringify(message)}\n`);
  const Era = era === "legacy" ? LegacyConnection : ModernConnection;
  const connection = new Era(offerWork(new FixtureServer({ era })), { send });
  createInterface({ input: process.stdin }).on("line", (line) => connection.receive(JSON.parse(line)));
} else {
  const served = await serveFixture({ era, transport, port });
  offerWork(served.server);
  console.log(served.url);
}
process.stdin.on("end", () => process.exit(0)).resume();
