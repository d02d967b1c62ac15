import { once } from "node:events";
import { connect, createServer } from "node:net";
import { clientCredentialsGrant, tokenRevocation } from "openid-client";
import { expect, onTestFinished, test } from "vitest";
import { textOf } from "../support/clients.mjs";
import { machineOf, OAUTH_ENV, withToken } from "../support/oauth.mjs";
import { heldOn } from "../support/guards.mjs";
import { answerOf, openSession, post, request, sendModern } from "../support/raw.mjs";
import { stdioFixture } from "../support/servers.mjs";
import { startPostgres, startRedis } from "../support/services.mjs";
import { ownFleet, remoteFixture } from "../support/vitest.mjs";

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

test("a node whose database has gone silent still opens sessions, but serves no key that it was told is revoked", async () => {
  const fleet = await ownFleet();
  const [direct, cutOff] = fleet.nodes;
  const target = new URL(fleet.storeEnv.DATABASE_URL);
  const sockets = [];
  const wire = createServer((near) => {
    const far = connect(target.port, target.hostname);
    for (const [from, to] of [
      [near, far],
      [far, near],
    ])
      sockets.push(
        from
          .on("data", (chunk) => wire.isSilent || to.write(chunk))
          .on("error", () => {})
          .on("close", () => to.destroy()),
      );
  });
  await once(wire.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void wire.close());
  await cutOff.stop();
  cutOff.env.DATABASE_URL = target.href.replace(target.port, wire.address().port);
  await cutOff.start();
  const route = fleet.at(cutOff, await fleet.addPassThrough(stdioFixture()));
  await openSession(route);

  wire.isSilent = true;
  expect(textOf((await (await openSession(route)).call("recall")).result)).toBe("nothing");
  await direct.api("DELETE", `/keys/${route.keyId}`);
  expect((await sendModern(route, "tools/list")).status).toBe(503);
  expect((await fetch(`${cutOff.url}/readyz`)).status).toBe(503);
  wire.isSilent = false;
  for (const socket of sockets) socket.destroy();
  await expect.poll(async () => (await fetch(`${cutOff.url}/readyz`)).status).toBe(200);
  expect((await sendModern(route, "tools/list")).status).toBe(401);
});

test("a node that wakes from a freeze runs neither a revoked key's call nor an approval that was given up", async () => {
  const [fleet, remote] = [await ownFleet(), await remoteFixture()];
  const [frozen, other] = fleet.nodes;
  const { name } = await fleet.addServer({ url: remote.url });
  const route = fleet.at(
    frozen,
    await fleet.addRoute([name], { prefix: false, tools: { [`${name}/echo`]: { approval: true } } }),
  );
  const [doomed, session] = [await fleet.addKey(route), await openSession(route)];
  await sendModern(doomed, "tools/call", { name: "recall" });
  const held = session.call("echo", { message: "hi" });
  const [{ id }] = await heldOn(fleet, route);

  frozen.child.kill("SIGSTOP");
  onTestFinished(() => void frozen.child.kill("SIGCONT"));
  const [, approval] = await Promise.all([
    other.api("DELETE", `/keys/${doomed.keyId}`),
    other.request("PATCH", `/approvals/${id}`, { decision: "approve" }),
  ]);
  const late = sendModern(doomed, "tools/call", { name: "recall" });
  frozen.child.kill("SIGCONT");
  expect([approval.status, (await late).status]).toEqual([503, 401]);
  await session.end();
  expect([(await held).result, remote.server.history.calls]).toEqual([undefined, ["recall"]]);
});

test("while PostgreSQL is away, old and new callers carry on and changes are refused; then nothing is lost", async () => {
  const postgres = await ownService(startPostgres);
  const fleet = await ownFleet({ env: { DATABASE_URL: postgres.url } });
  const route = await fleet.addPassThrough(stdioFixture());
  const [old, newcomer] = [await openSession(route), await fleet.addKey(route)];
  await old.call("remember", { value: "old" });
  const guarded = await fleet.addRoute(route.servers, {
    prefix: false,
    tools: { [`${route.servers[0]}/echo`]: { approval: true } },
  });
  // The other node has never heard of these.
  const unheardOf = [];
  for (let count = 0; count < 6; count++)
    unheardOf.push(await openSession(fleet.at(fleet.nodes[0], await fleet.addKey(route))));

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
  for (const { headers } of unheardOf)
    expect(
      (await answerOf(post(fleet.at(fleet.nodes[1], { url: route.url, headers }), request("ping")))).result,
    ).toEqual({});
  const held = sendModern(guarded, "tools/call", { name: "echo", arguments: { message: "approved" } });
  await fleet.api("PATCH", `/approvals/${(await heldOn(fleet, guarded))[0].id}`, { decision: "approve" });
  expect(textOf((await held).result)).toBe("approved");
  await recallAll();
  const refused = await fleet.request("POST", "/routes", { slug: "refused" });
  expect([refused.status, refused.body.error.message]).toEqual([503, expect.stringContaining("cannot be reached")]);

  await postgres.start();
  for (const node of fleet.nodes)
    await expect.poll(async () => (await node.get("/status")).database.writable).toBe(true);
  await recallAll();
  expect((await fleet.get("/calls")).items).toHaveLength(15);
  await fleet.api("DELETE", `/keys/${route.keyId}`);
  expect(await statusesOf(fleet, route)).toEqual([401, 401]);
  expect(fleet.output).not.toContain("took this one for lost");
});
