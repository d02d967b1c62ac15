// Starting on PostgreSQL, and moving there. The saved-data test checks that each kind of data works after a move.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { ADMIN, ADMIN_ENV } from "../support/browser.mjs";
import { storedText } from "../support/database.mjs";
import { Fleet, temporaryDirectory } from "../support/fleet.mjs";
import { writeHistory } from "../support/history.mjs";
import { openSession } from "../support/raw.mjs";
import { stdioFixture } from "../support/servers.mjs";
import { databaseOn, freePort, query } from "../support/services.mjs";
import { contentsOf, runCli } from "../support/upkeep.mjs";
import { Visitor } from "../support/visitor.mjs";

const { TEST_POSTGRES_URL, TEST_REDIS_URL } = process.env;
const ON_SQLITE = { DATABASE_URL: "", FLEET_SECRET: "" };

async function start(options) {
  const fleet = await Fleet.start(options);
  onTestFinished(() => fleet.stop());
  return fleet;
}

test("a missing secret, or a service that is not there, stops the start with one line that has no password", async () => {
  const closed = `127.0.0.1:${await freePort()}`;
  for (const [env, line] of [
    [{ FLEET_SECRET: "" }, "DATABASE_URL needs FLEET_SECRET"],
    [{ DATABASE_URL: "mysql://db" }, "DATABASE_URL is not valid"],
    [{ ...ON_SQLITE, REDIS_URL: TEST_REDIS_URL }, "REDIS_URL needs DATABASE_URL"],
    [
      { DATABASE_URL: `postgresql://me:MARKER@${closed}/db` },
      `Cannot use the database ${closed}/db (DATABASE_URL): connect ECONNREFUSED`,
    ],
    [
      { REDIS_URL: `redis://:MARKER@${closed}`, FLEET_LOG_LEVEL: "warn" },
      `Cannot use Redis at ${closed} (REDIS_URL): connect ECONNREFUSED`,
    ],
  ]) {
    const fleet = new Fleet({ env });
    await expect(fleet.start()).rejects.toThrow(line);
    expect([fleet.output.trim().split("\n").length, fleet.output.includes("MARKER")]).toEqual([1, false]);
  }
});

test("a second gateway without Redis, a wrong secret and a newer database each stop the start, and change nothing", async () => {
  const fleet = await Fleet.start();
  const { dataDir, storeEnv } = fleet;
  await expect(Fleet.start({ dataDir })).rejects.toThrow(/in use by another MCP Fleet/);
  await expect(Fleet.start({ dataDir, env: { REDIS_URL: TEST_REDIS_URL } })).rejects.toThrow(/runs without REDIS_URL/);
  await fleet.stop();
  const before = await storedText(fleet);
  await expect(Fleet.start({ dataDir, env: { FLEET_SECRET: "x".repeat(32) } })).rejects.toThrow(/not the secret/);
  expect(await storedText(fleet)).toBe(before);
  await query(storeEnv.DATABASE_URL, `INSERT INTO "_migrations" VALUES ('9999-future', '')`);
  await expect(Fleet.start({ dataDir })).rejects.toThrow(/from a newer release/);
});

test("reset-password works beside a running gateway, and backup says what to use instead", async () => {
  const fleet = await start({ env: ADMIN_ENV });
  const { output } = await runCli(["reset-password", ADMIN.email], fleet.storeEnv);
  const admin = await Visitor.signedIn(fleet, { email: ADMIN.email, password: /^ {2}(\S+)$/m.exec(output)[1] });
  expect((await admin.request("GET", "/servers")).status).toBe(200);
  const backup = await runCli(["backup", join(temporaryDirectory(), "backup")], fleet.storeEnv);
  expect(backup).toEqual({ code: 1, output: expect.stringContaining("pg_dump") });
});

test("a move needs the gateway stopped and the database empty, and then the API shows just what it did before", async () => {
  const old = await Fleet.start({ env: { ...ON_SQLITE, ...ADMIN_ENV } });
  const route = await old.addPassThrough({ ...stdioFixture(), env: { TOKEN: "sealed" }, description: "Ünï'cö\\de 🙂" });
  const session = await openSession(route);
  await session.call("odd\0name", { id: 2 ** 53 - 1 });
  const target = { DATABASE_URL: await databaseOn(TEST_POSTGRES_URL) };
  const move = () => runCli(["move-to-postgres", "--data-dir", old.dataDir], target);
  expect(await move()).toEqual({ code: 1, output: expect.stringContaining("in use by another MCP Fleet") });
  await old.stop();
  const mix = [
    { client: "c", caller: "c", route: "r", server: "s", tool: "t", weight: 1, ms: 5, errorShare: 0.1, error: "No" },
  ];
  await writeHistory(old.dataDir, mix, 1200, 5);
  await old.start();
  const PATHS = [
    "/servers",
    "/routes",
    "/keys",
    "/users",
    "/settings",
    "/audit",
    "/calls?limit=5000",
    "/traffic/rankings",
  ];
  const viewsOf = (fleet) => Promise.all(PATHS.map((path) => fleet.get(path)));
  const before = await viewsOf(old);
  expect(before[PATHS.indexOf("/calls?limit=5000")].items.length).toBeGreaterThanOrEqual(1000);
  await old.stop();

  expect(await move()).toEqual({ code: 0, output: expect.stringContaining(join(old.dataDir, "secret")) });
  const files = contentsOf(old.dataDir);
  expect(await move()).toEqual({ code: 1, output: expect.stringContaining("already has data") });
  expect(Object.keys(contentsOf(old.dataDir))).toEqual(Object.keys(files));
  const moved = new Fleet({
    env: { ...target, FLEET_SECRET: readFileSync(join(old.dataDir, "secret"), "utf8").trim() },
  });
  await Object.assign(moved, { port: old.port }).start();
  onTestFinished(() => moved.stop());
  const rounded = (views) =>
    JSON.parse(JSON.stringify(views, (key, value) => (key === "meanMs" ? value.toFixed(6) : value)));
  expect(rounded(await viewsOf(moved))).toEqual(rounded(before));
  expect((await session.call("inspect")).result.content[0].text).toContain('"TOKEN":"sealed"');
});
