// What docs/scaling.md reckons with. Not part of the default run, since it needs PostgreSQL and Redis.
import { get } from "node:http";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { ClusterFleet } from "../../e2e/support/cluster.mjs";
import { until } from "../../e2e/support/fleet.mjs";
import { openSession, sendModern } from "../../e2e/support/raw.mjs";
import { query, requireServices, startPostgres, startRedis } from "../../e2e/support/services.mjs";
import { applyLoad, echoCalls } from "../load.mjs";
import { cpuMicroseconds, residentMb } from "../process-use.mjs";
import { figure, table } from "../report.mjs";
import { median } from "../statistics.mjs";

// A node that passes a stream on has two open files for it.
const [SESSIONS, AT_ONCE] = [5000, 10];

async function onTwoNodes(measure) {
  requireServices("postgres", "redis-server");
  const [postgres, redis] = [await startPostgres(), await startRedis()];
  const env = { DATABASE_URL: postgres.url, REDIS_URL: redis.url, FLEET_SECRET: "a".repeat(32) };
  const fleet = await ClusterFleet.start({ env });
  try {
    const server = await fleet.addServer({
      command: process.execPath,
      args: [join(import.meta.dirname, "../echo-server.mjs")],
    });
    return await measure(fleet, await fleet.addRoute([server]));
  } finally {
    await fleet.stop();
    await Promise.all([postgres.stop(), redis.stop()]);
  }
}

export const hop = ({ rounds = 5, seconds = 3 }) =>
  onTwoNodes(async (fleet, route) => {
    const cpuOfNodes = () => fleet.nodes.map(({ child }) => cpuMicroseconds(child.pid));
    async function run(node) {
      const [target, step] = [fleet.at(node, route), echoCalls()];
      const { p50Ms } = await applyLoad(target, { sessions: 1, seconds: 1, step });
      const before = cpuOfNodes();
      const { perSecond, requests } = await applyLoad(target, { sessions: 16, seconds, step });
      await fleet.get("/calls?limit=1");
      return [p50Ms, perSecond, ...cpuOfNodes().map((used, at) => (used - before[at]) / requests)];
    }
    // The first round warms up, and makes the first node the caller's home.
    const runs = [[], []];
    for (let round = 0; round <= rounds; round++) for (const at of [0, 1]) runs[at].push(await run(fleet.nodes[at]));
    if (fleet.output.includes("queue was full"))
      throw new Error("The call log dropped calls, so the figures do not count.");
    const rows = ["The caller's home", "The other node"].map((name, at) => [
      name,
      ...[0, 1, 2, 3].map((column) => figure(median(runs[at].slice(1).map((one) => one[column])))),
    ]);
    const headings = [
      "Requests land on",
      "Median of one session, ms",
      "Calls a second, 16 sessions",
      "CPU a call at home, µs",
      "On the other node, µs",
    ];
    return { title: "The cost of a hop", table: table(headings, rows) };
  });

export const changes = ({ rounds = 5 }) =>
  onTwoNodes(async (fleet, route) => {
    const [first, second] = fleet.nodes;
    const statusAt = async (node, key) => (await sendModern(fleet.at(node, key), "tools/list")).status;
    async function msUntil(check) {
      const started = performance.now();
      await until(check);
      return performance.now() - started;
    }
    const [acknowledged, polled, failovers] = [[], [], []];
    for (let round = 0; round < rounds * 4; round++) {
      const [one, another] = [await fleet.addKey(route), await fleet.addKey(route)];
      acknowledged.push(await msUntil(() => first.request("DELETE", `/keys/${one.keyId}`)));
      if ((await statusAt(second, one)) !== 401) throw new Error("A revoked key still worked.");
      await query(fleet.env.DATABASE_URL, 'DELETE FROM "Key" WHERE "id" = $1', [another.keyId]);
      polled.push(
        await msUntil(
          async () => (await statusAt(first, another)) === 401 && (await statusAt(second, another)) === 401,
        ),
      );
    }
    for (let round = 0; round < rounds; round++) {
      const key = await fleet.addKey(route);
      await statusAt(first, key);
      await first.stop("SIGKILL");
      failovers.push(await msUntil(async () => (await statusAt(second, key)) === 200));
      await fleet.startNode(first);
    }
    const rows = Object.entries({
      "Revoking a key, until acknowledged and in force on both nodes": acknowledged,
      "A key deleted in the database, until both nodes refuse it": polled,
      "A home killed, until its caller is served again": failovers,
    }).map(([name, times]) => [name, figure(median(times)), figure(Math.max(...times))]);
    return { title: "Changes and failures", table: table(["", "Median, ms", "Worst, ms"], rows) };
  });

export const streams = () =>
  onTwoNodes(async (fleet, route) => {
    const [home, other] = fleet.nodes;
    const memory = () => sleep(3000).then(() => fleet.nodes.map(({ child }) => residentMb(child.pid)));
    const keys = await Promise.all(Array.from({ length: AT_ONCE }, () => fleet.addKey(route)));
    const [before, started, open] = [await memory(), performance.now(), []];
    async function openMany(key) {
      for (let count = 0; count < SESSIONS / AT_ONCE; count++) {
        const { headers } = await openSession(fleet.at(home, key));
        const options = { headers: { ...headers, accept: "text/event-stream" }, agent: false };
        const stream = await new Promise((resolve, reject) =>
          get(fleet.at(other, key).url, options, resolve).on("error", reject),
        );
        if (stream.statusCode !== 200) throw new Error(`A stream got HTTP ${stream.statusCode}.`);
        open.push(stream.on("error", () => {}).resume());
      }
    }
    await Promise.all(keys.map(openMany));
    const perSecond = SESSIONS / ((performance.now() - started) / 1000);
    const after = await memory();
    if (open.some((stream) => stream.destroyed)) throw new Error("A stream was closed.");
    for (const stream of open) stream.destroy();
    const kbEach = after.map((mb, at) => ((mb - before[at]) * 1000) / SESSIONS);
    const headings = ["Opened a second", "Memory at home, KB each", "On the node that passes the stream on, KB each"];
    return {
      title: `${figure(SESSIONS)} sessions, each with an open stream`,
      table: table(headings, [[perSecond, ...kbEach].map(figure)]),
    };
  });
