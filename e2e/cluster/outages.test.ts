import { clientCredentialsGrant, tokenRevocation } from "openid-client";
import { expect, onTestFinished, test } from "vitest";
import { textOf } from "../support/clients.mjs";
import { machineOf, OAUTH_ENV, withToken } from "../support/oauth.mjs";
import { openSession, sendModern } from "../support/raw.mjs";
import { stdioFixture } from "../support/servers.mjs";
import { startPostgres, startRedis } from "../support/services.mjs";
import { ownFleet } from "../support/vitest.mjs";

async function ownService(start) {
  const service = await start();
  onTestFinished(() => service.stop());
  return service;
}

const statusesOf = (fleet, route) =>
  Promise.all(
    fleet.nodes.map(async (node) => (await sendModern(fleet.at(node, route), "tools/call", { name: "recall" })).status),
  );

test("while Redis is away and after, calls carry on, and a revocation holds on every node as soon as it is acknowledged", async () => {
  const redis = await ownService(startRedis);
  const fleet = await ownFleet({ env: { ...OAUTH_ENV, REDIS_URL: redis.url } });
  const route = await fleet.addPassThrough(stdioFixture());
  const machine = await machineOf(fleet, [route]);
  const session = await openSession(route);
  await session.call("remember", { value: "kept" });

  for (const [change, reachesRedis] of [
    [() => redis.stop(), false],
    [() => redis.start(), true],
  ]) {
    await change();
    await expect
      .poll(async () => (await fleet.get("/nodes")).items)
      .toMatchObject([{ reachesRedis }, { reachesRedis }]);
    const [key, { access_token: token }] = [await fleet.addKey(route), await clientCredentialsGrant(machine)];
    const holders = [key, withToken(route, token)];
    for (const holder of holders) expect(await statusesOf(fleet, holder)).toEqual([200, 200]);
    await fleet.api("DELETE", `/keys/${key.keyId}`);
    await tokenRevocation(machine, token);
    for (const holder of holders) expect(await statusesOf(fleet, holder)).toEqual([401, 401]);
    for (let turn = 0; turn < 2; turn++) expect(textOf((await session.call("recall")).result)).toBe("kept");
  }
});

test("while PostgreSQL is away, old and new callers carry on and changes are refused; then nothing is lost", async () => {
  const postgres = await ownService(startPostgres);
  const fleet = await ownFleet({ env: { DATABASE_URL: postgres.url } });
  const route = await fleet.addPassThrough(stdioFixture());
  const [old, newcomer] = [await openSession(route), await fleet.addKey(route)];
  await old.call("remember", { value: "old" });

  await postgres.stop();
  const fresh = await openSession(newcomer);
  await fresh.call("remember", { value: "fresh" });
  const recallAll = async () => {
    for (const [session, value] of [
      [old, "old"],
      [old, "old"],
      [fresh, "fresh"],
      [fresh, "fresh"],
    ])
      expect(textOf((await session.call("recall")).result)).toBe(value);
  };
  await recallAll();
  const refused = await fleet.request("POST", "/routes", { slug: "refused" });
  expect([refused.status, refused.body.error.message]).toEqual([503, expect.stringContaining("cannot be reached")]);

  await postgres.start();
  for (const node of fleet.nodes)
    await expect.poll(async () => (await node.get("/status")).database.writable).toBe(true);
  await recallAll();
  expect((await fleet.get("/calls")).items).toHaveLength(10);
  await fleet.api("DELETE", `/keys/${route.keyId}`);
  expect(await statusesOf(fleet, route)).toEqual([401, 401]);
  expect(fleet.output).not.toContain("took this one for lost");
});
