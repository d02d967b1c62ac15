import { describe, expect, test } from "vitest";
import { textOf } from "../support/clients.mjs";
import { answerOf, initialize, openSession, post, postModern, request } from "../support/raw.mjs";
import { stdioFixture } from "../support/servers.mjs";
import { clientOf, ON_TWO_NODES, ownFleet, remoteFixture, sharedFleet } from "../support/vitest.mjs";

const fleet = sharedFleet({ env: { FLEET_TRUST_PROXY: "true", FLEET_MAX_SESSIONS_PER_CALLER: "3" } });
const LIMIT_EXCEEDED = -31004;

async function stage(server, route) {
  const remote = await remoteFixture();
  return {
    calls: remote.server.history.calls,
    route: await fleet.addPassThrough({ url: remote.url, ...server }, route),
  };
}

const cancel = (session, requestId) =>
  post(session, { jsonrpc: "2.0", method: "notifications/cancelled", params: { requestId } });

describe("a route's rate limit", () => {
  test("counts a caller's calls, reads and prompts over all sessions and eras, and says when to retry", async () => {
    const { route, calls } = await stage({}, { rateLimit: { requests: 3, seconds: 3600 } });
    const [one, two] = [await openSession(route), await openSession(route)];
    const allowed = [
      await one.call("recall"),
      await two.send("resources/read", { uri: "probe://note" }),
      await two.send("prompts/get", { name: "greet", arguments: { name: "Ada" } }),
      await one.send("tools/list"),
      await one.send("ping"),
      await (await openSession(await fleet.addKey(route))).call("recall"),
    ];
    expect(allowed.map(({ error }) => error)).toEqual(Array(6).fill(undefined));
    for (const response of [
      await post(one, request("tools/call", { name: "recall" })),
      await postModern(route, "tools/call", { name: "recall" }),
    ]) {
      const { error } = await answerOf(response);
      expect(error).toMatchObject({ code: LIMIT_EXCEEDED, message: expect.stringMatching(/Retry in 3\d{3} seconds/) });
      expect(response.headers.get("retry-after")).toBe(String(error.data.retryAfterSeconds));
    }
    expect(calls).toEqual(["recall", "recall"]);
    await fleet.api("PATCH", `/routes/${route.slug}`, { rateLimit: null });
    expect((await one.call("recall")).error).toBeUndefined();
  });

  test("lets a client go on in the same session after the wait that it was told", async () => {
    const peer = await clientOf((await stage({}, { rateLimit: { requests: 1, seconds: 2 } })).route);
    const [, { reason }] = await Promise.allSettled([peer.call("recall"), peer.call("recall")]).then((all) =>
      all.toSorted((a, b) => a.status.localeCompare(b.status)),
    );
    await new Promise((resolve) => setTimeout(resolve, reason.data.retryAfterSeconds * 1000 + 50));
    expect(await peer.text("recall")).toBe("nothing");
  });

  test("tells anonymous callers apart by their network", async () => {
    const { route } = await stage({}, { access: "public", rateLimit: { requests: 1, seconds: 3600 } });
    const refused = [];
    for (const address of ["192.0.2.1", "192.0.2.2", "::ffff:192.0.2.1", "2001:db8::1", "2001:db8::2"]) {
      const session = await openSession({ url: route.url, headers: { "x-forwarded-for": address } });
      if ((await session.call("recall")).error) refused.push(address);
    }
    expect(refused).toEqual(["::ffff:192.0.2.1", "2001:db8::2"]);
  });
});

// Nodes divide the cap, which has a test of its own.
describe.skipIf(ON_TWO_NODES)("a server's cap on calls", () => {
  test("queues the rest with progress, serves a quiet caller before a noisy one's backlog, and drops the cancelled", async () => {
    const { route, calls } = await stage({ maxCalls: 2 });
    const [noisy, quiet] = [await openSession(route), await clientOf(await fleet.addKey(route))];
    const hang = (id) => post(noisy, request("tools/call", { name: "hang", _meta: { progressToken: id } }, id));
    for (const id of [1, 2, 3, 4, 5]) await hang(id);
    const waits = [];
    const answered = quiet.text("echo", { message: "hi" }, { onprogress: ({ message }) => waits.push(message) });
    await expect.poll(() => waits[0]).toMatch(/Waiting for a free place/);
    expect(calls).toEqual(["hang", "hang"]);
    for (const id of [3, 4, 1]) await cancel(noisy, id);
    expect(await answered).toBe("hi");
    await expect.poll(() => calls).toEqual(["hang", "hang", "echo", "hang"]);
    await noisy.end();
  });

  test("refuses beyond the queue, keeps a place for a newcomer, and follows an edit at once", async () => {
    const { route, calls } = await stage({ maxCalls: 3 });
    const noisy = await openSession(route);
    const flood = Array.from({ length: 103 }, (_, id) => noisy.call("hang", {}, id));
    expect((await Promise.race(flood)).error).toMatchObject({ code: LIMIT_EXCEEDED, data: { retryAfterSeconds: 1 } });
    const quiet = await openSession(await fleet.addKey(route));
    expect(textOf((await quiet.call("echo", { message: "hi" })).result)).toBe("hi");
    expect(calls.filter((name) => name === "hang")).toHaveLength(2);
    await fleet.api("PATCH", `/servers/${route.servers[0]}`, { maxCalls: null });
    await expect.poll(() => calls).toHaveLength(103);
    await Promise.all([noisy.end(), ...flood]);
  });

  test("gives up on a call that finds no place in the server's timeout", async () => {
    const { route, calls } = await stage({ maxCalls: 1, timeoutMs: 1500 });
    const session = await openSession(route);
    await post(
      session,
      request("tools/call", { name: "slow", arguments: { steps: 999 }, _meta: { progressToken: 1 } }),
    );
    expect((await session.call("echo", {}, 2)).error.message).toMatch(/no place came free in 1500 ms/);
    expect(calls).toEqual(["slow"]);
    await session.end();
  });
});

test("at its cap of sessions a caller loses its longest idle one, is refused if all are busy, and harms nobody else", async () => {
  const { route } = await stage();
  const other = await openSession(await fleet.addKey(route));
  const sessions = [];
  for (let count = 0; count < 4; count++) sessions.push(await openSession(route));
  const statuses = await Promise.all(sessions.map(async (session) => (await session.send("ping")).status));
  expect(statuses).toEqual([404, 200, 200, 200]);
  for (const session of sessions.slice(1)) await session.listen();
  const refusal = await post(route, initialize());
  expect([refusal.status, refusal.headers.get("retry-after")]).toEqual([429, "5"]);
  expect((await other.send("ping")).status).toBe(200);
});

test("one caller cannot take the last processes", async () => {
  const own = await ownFleet({ env: { FLEET_MAX_PROCESSES: "10" } });
  const route = await own.addPassThrough({ ...stdioFixture(), isolation: "session" });
  const hang = request("tools/call", { name: "hang", _meta: { progressToken: 1 } });
  for (let count = 0; count < 9; count++) await post(await openSession(route), hang);
  await expect.poll(async () => (await own.get(`/servers/${route.servers[0]}`)).counts.connections).toBe(9);
  expect((await (await openSession(route)).call("recall")).error.message).toMatch(/kept for other callers/);
  expect(textOf((await (await openSession(await own.addKey(route))).call("recall")).result)).toBe("nothing");
  await own.api("DELETE", `/keys/${route.keyId}`);
});
