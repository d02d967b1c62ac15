// A session that began anonymously becomes a caller's alone. No node may take it up again from its old row.
import { expect, test } from "vitest";
import { headStart, holdWrites } from "../support/held-writes.mjs";
import { openSession, post, request, sendModern } from "../support/raw.mjs";
import { stdioFixture } from "../support/servers.mjs";
import { query } from "../support/services.mjs";
import { sharedFleet } from "../support/vitest.mjs";

const fleet = sharedFleet();

/** Anonymous clients live on the first node. Sessions cannot be saved until `unlock`. */
async function stage() {
  const route = await fleet.addPassThrough(stdioFixture(), { access: "public-list" });
  const anonymous = await openSession(fleet.at(fleet.nodes[0], { url: route.url }));
  const unlock = await holdWrites(fleet, "Session");
  async function callerOn(node) {
    const key = await fleet.addKey(route);
    await sendModern(fleet.at(fleet.nodes[node], key), "tools/list");
    const known = { url: route.url, headers: { ...anonymous.headers, ...key.headers } };
    return async () => (await post(known, request("ping"))).status;
  }
  const stranger = async () => (await anonymous.send("ping")).status;
  return { callerOn, stranger, unlock };
}

test("once its caller has an answer, a stranger is refused", async () => {
  const { callerOn, stranger, unlock } = await stage();
  const caller = await callerOn(1);
  const [statuses] = await Promise.all([caller().then(async (own) => [own, await stranger()]), unlock()]);
  expect(statuses).toEqual([200, 401]);
});

test.each([0, 1])("once a caller on node %i has an answer, one on the other node cannot take it", async (node) => {
  const { callerOn, unlock } = await stage();
  const [first, second] = [await callerOn(node), await callerOn(1 - node)];
  const [statuses] = await Promise.all([first().then(async (own) => [own, await second()]), unlock()]);
  expect(statuses).toEqual([200, 404]);
});

test("a stranger who comes while the change is being saved keeps no copy", async () => {
  const { callerOn, stranger, unlock } = await stage();
  const claiming = (await callerOn(1))();
  await headStart().then(stranger).then(unlock);
  expect(await claiming).toBe(200);
  expect(await stranger()).toBe(401);
});

test("of two callers who take it at once, one keeps it", async () => {
  const { callerOn, unlock } = await stage();
  const [first, second] = [await callerOn(0), await callerOn(1)];
  await Promise.all([first(), headStart().then(() => Promise.all([second(), unlock()]))]);
  expect([await first(), await second()].sort()).toEqual([200, 404]);
});

test("one that a lost node left behind cannot be taken once its route is protected", async () => {
  const route = await fleet.addPassThrough(stdioFixture(), { access: "public-list" });
  const anonymous = await openSession({ url: route.url });
  const { DATABASE_URL } = fleet.storeEnv;
  const [row] = await query(DATABASE_URL, 'SELECT "id", "state" FROM "Session" ORDER BY "lastSeenAt" DESC LIMIT 1');
  await fleet.api("PATCH", `/routes/${route.slug}`, { access: "protected" });
  await expect.poll(() => query(DATABASE_URL, 'SELECT FROM "Session" WHERE "id" = $1', [row.id])).toEqual([]);
  await query(DATABASE_URL, 'INSERT INTO "Session" ("id", "state", "lastSeenAt") VALUES ($1, $2, $3)', [
    row.id,
    row.state,
    new Date().toISOString(),
  ]);
  const known = { url: route.url, headers: { ...anonymous.headers, ...route.headers } };
  expect((await post(known, request("ping"))).status).toBe(404);
});
