// Writes a made-up past into a gateway's database, through the product's own call log.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";
import { ROOT } from "./fleet.mjs";

async function loadProduct() {
  const outfile = join(ROOT, `node_modules/.cache/call-log-${process.pid}.mjs`);
  const contents = ["activity/call-log", "store/database", "store/event-bus"]
    .map((module) => `export * from "./lib/${module}";`)
    .join("");
  await build({
    stdin: { contents, resolveDir: ROOT },
    absWorkingDir: ROOT,
    outfile,
    bundle: true,
    format: "esm",
    platform: "node",
    packages: "external",
    // So that it finds the build's workers.
    define: { "import.meta.url": JSON.stringify(pathToFileURL(join(ROOT, "dist/cli.js")).href) },
  });
  return import(pathToFileURL(outfile).href);
}

/** `flows` are `{client, caller, callerId, userId, userEmail, route, server, tool, weight, ms, bytes, errorShare, error}`. The same ones give the same past. */
export async function writeHistory(dataDir, flows, count, hours = 24) {
  const { CallLog, connectDatabase, EventBus } = await loadProduct();
  const database = connectDatabase(join(dataDir, "fleet.db"));
  const log = await CallLog.open(database, new EventBus(), console);
  let seed = 1;
  const random = () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
  const lots = flows.flatMap((flow) => Array(flow.weight ?? 1).fill(flow));
  const start = Date.now() - hours * 3_600_000;

  for (let at = 0; at < count; at++) {
    const {
      client,
      caller,
      callerId = caller,
      userId,
      userEmail,
      bytes = 240,
      route,
      server,
      tool,
      ms = 10,
      errorShare = 0,
      error = "It failed.",
    } = lots[Math.floor(random() * lots.length)];
    // Bunched, so that there are busy hours and quiet ones.
    const [days, turn] = [Math.max(1, Math.round(hours / 24)), (2 * Math.PI * at) / count];
    const share = at / count + (0.085 * Math.sin(days * turn) + 0.008 * Math.sin(4 * days * turn)) / days;
    const failed = random() < errorShare;
    log.record({
      startedAt: Math.round(start + share * hours * 3_600_000),
      durationMs: Math.round(100 * ms * (0.5 + random() + 4 * random() ** 12)) / 100,
      ...{
        route,
        server,
        tool,
        client,
        method: "tools/call",
        name: `${server}__${tool}`,
        callerId,
        callerName: caller,
        userId,
        userEmail,
        resultBytes: Math.round(bytes * (0.2 + 1.6 * random())),
        sessionId: "past",
      },
      ...{ status: failed ? "error" : "ok", errorCode: null, error: failed ? error : null, truncated: false },
      arguments: JSON.stringify({ sample: at }),
      result: JSON.stringify({ content: [{ type: "text", text: "A generated result. ".repeat(10) }] }),
    });
    if (at % 5000 === 0) await log.flush();
  }
  await log.flush();
  await database.$disconnect();
}
