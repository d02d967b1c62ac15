import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { Webhook } from "standardwebhooks";
import { describe, expect, onTestFinished, test } from "vitest";
import { ALL_CAPABILITIES, textOf } from "../support/clients.mjs";
import { heldOn, tool } from "../support/guards.mjs";
import { answerOf, openSession, post, request, sendModern } from "../support/raw.mjs";
import { Visitor } from "../support/visitor.mjs";
import { clientOf, ownFleet, remoteFixture, sharedFleet } from "../support/vitest.mjs";

const fleet = sharedFleet();
const decide = ({ id }, decision, reason) => fleet.api("PATCH", `/approvals/${id}`, { decision, reason });

async function stage(held = "echo", { gateway = fleet, route: settings, ...options } = {}) {
  const remote = await remoteFixture(options);
  const { name } = await gateway.addServer({ url: remote.url });
  const tools = held ? { [`${name}/${held}`]: { approval: true } } : {};
  const route = await gateway.addRoute([name], { prefix: false, tools, ...settings });
  return { route, name, calls: remote.server.history.calls };
}

describe.each([
  ["legacy", "http"],
  ["legacy", "sse"],
  ["modern", "http"],
])("a %s client over %s", (era, transport) => {
  test("waits with rising progress, and one approval runs one call", async () => {
    const { route, name, calls } = await stage("slow");
    const peer = await clientOf(route, { era, transport });
    const progress = [];
    const first = peer.text("slow", { steps: 2, ms: 20 }, { onprogress: (one) => progress.push(one) });
    const [held] = await heldOn(fleet, route);
    expect(held).toMatchObject({ server: name, tool: "slow", arguments: { steps: 2, ms: 20 }, client: "test" });
    await expect.poll(() => progress[0]?.message).toMatch(/approve/);
    const second = peer.call("slow", { steps: 2, ms: 20 });
    const [, twin] = await heldOn(fleet, route, 2);
    expect(calls).toEqual([]);

    await decide(held, "approve");
    expect(await first).toBe("finished");
    expect(progress.length).toBeGreaterThan(1);
    expect(progress.slice(1).every((one, at) => one.progress > progress[at].progress)).toBe(true);
    expect((await fleet.request("PATCH", `/approvals/${held.id}`, { decision: "approve" })).status).toBe(404);
    await decide(twin, "deny", "Not twice");
    expect(await second).toMatchObject({
      isError: true,
      content: [{ text: expect.stringMatching(/denied.*Not twice/) }],
    });
    expect(calls).toEqual(["slow"]);
    expect((await fleet.get(`/audit?target=${name}/slow`)).items).toMatchObject([
      { action: "approval.deny", actor: { id: "admin-token" }, details: { id: twin.id, reason: "Not twice" } },
      { action: "approval.approve", details: { id: held.id, route: route.slug } },
    ]);
  });

  test("withdraws a call by cancelling it", async () => {
    const { route, calls } = await stage();
    const peer = await clientOf(route, { era, transport });
    const controller = new AbortController();
    const calling = peer.call("echo", { message: "hi" }, { signal: controller.signal }).catch(() => "cancelled");
    const [held] = await heldOn(fleet, route);
    controller.abort();
    expect(await calling).toBe("cancelled");
    await heldOn(fleet, route, 0);
    expect((await fleet.request("PATCH", `/approvals/${held.id}`, { decision: "approve" })).status).toBe(404);
    await peer.call("recall");
    expect(calls).toEqual(["recall"]);
  });
});

test("a server's progress of 0 does not go back behind that of the wait", async () => {
  const { route } = await stage("hang");
  const [progress, controller] = [[], new AbortController()];
  const options = { signal: controller.signal, onprogress: (one) => progress.push(one.progress) };
  (await clientOf(route)).call("hang", {}, options).catch(() => {});
  await decide((await heldOn(fleet, route))[0], "approve");
  await expect.poll(() => progress.length).toBeGreaterThan(1);
  expect(progress.at(-1)).toBeGreaterThan(progress.at(-2));
  controller.abort();
});

test("holdDestructive holds the marked tools, unless a rule exempts one, also through search and the playground", async () => {
  const destructive = { annotations: { destructiveHint: true } };
  const extraTools = [tool("wipe", "", destructive), tool("tidy", "", destructive)];
  const { route, name, calls } = await stage(null, { extraTools, route: { holdDestructive: true, mode: "search" } });
  await fleet.api("PATCH", `/routes/${route.slug}`, { tools: { [`${name}/tidy`]: { approval: false } } });
  const peer = await clientOf(route);
  for (const free of ["recall", "tidy"]) await peer.call("call_tool", { name: free });
  const attempts = [
    peer.call("call_tool", { name: "wipe" }),
    peer.call("wipe"),
    fleet.api("POST", "/playground", { route: route.slug, method: "tools/call", params: { name: "wipe" } }),
  ];
  for (const held of await heldOn(fleet, route, 3)) await decide(held, "deny");
  await Promise.all(attempts);
  expect(calls).toEqual(["recall", "tidy"]);
});

test("the wait for a person is in the log's duration, and not in the tool's latency", async () => {
  const { route, name } = await stage();
  const calling = (await clientOf(route)).text("echo", { message: "hi" });
  const [held] = await heldOn(fleet, route);
  await sleep(60);
  await decide(held, "approve");
  await calling;
  const logged = async () => (await fleet.get(`/calls?server=${name}`)).items[0]?.durationMs;
  const charted = async () => (await fleet.get(`/traffic/tool?server=${name}&tool=echo`)).meanMs ?? NaN;
  await expect.poll(async () => (await logged()) - (await charted())).toBeGreaterThan(50);
});

test("the approver sees exact integers and invisible characters", async () => {
  const { route } = await stage();
  const params = '{"name":"echo","arguments":{"id":9007199254740993,"message":"a\\u202eb"}}';
  const calling = answerOf(
    post(await openSession(route), `{"jsonrpc":"2.0","id":1,"method":"tools/call","params":${params}}`),
  );
  const [held] = await heldOn(fleet, route);
  expect(held.argumentsText).toBe('{\n  "id": 9007199254740993,\n  "message": "a⟦U+202E⟧b"\n}');
  await decide(held, "approve");
  expect(textOf((await calling).result)).toBe("a\u202eb");
});

describe("a server's question during an approved call", () => {
  test.each([
    ["legacy", "legacy"],
    ["modern", "legacy"],
    ["legacy", "modern"],
    ["modern", "modern"],
  ])("needs no second approval: %s client, %s server", async (era, serverEra) => {
    const { route } = await stage("ask_name", { era: serverEra });
    const asking = (await clientOf(route, { era, capabilities: ALL_CAPABILITIES })).text("ask_name");
    await decide((await heldOn(fleet, route))[0], "approve");
    expect(await asking).toBe("accept test");
  });

  test("lets only that retry pass, and only once", async () => {
    const { route } = await stage("ask_name", { era: "modern" });
    const send = (more) =>
      sendModern(route, "tools/call", { name: "ask_name", ...more }, { capabilities: ALL_CAPABILITIES });
    const first = send();
    await decide((await heldOn(fleet, route))[0], "approve");
    const { requestState } = (await first).result;
    const retry = { requestState, inputResponses: { name: { action: "decline" } } };
    const altered = send({ ...retry, arguments: { question: "Another?" } });
    await heldOn(fleet, route);
    expect(textOf((await send(retry)).result)).toBe("decline");
    const repeated = send(retry);
    for (const held of await heldOn(fleet, route, 2)) await decide(held, "deny");
    expect([(await altered).result.isError, (await repeated).result.isError]).toEqual([true, true]);
  });
});

test("a call is not run if its tool was switched off or its key revoked while it waited", async () => {
  const { route, name, calls } = await stage();
  const doomed = await fleet.addKey(route);
  const revoked = (await openSession(doomed)).call("echo");
  await heldOn(fleet, route);
  await fleet.api("DELETE", `/keys/${doomed.keyId}`);
  expect((await revoked).error.message).toMatch(/ended/);

  const disabled = (await openSession(route)).call("echo");
  const [held] = await heldOn(fleet, route);
  await fleet.api("PATCH", `/routes/${route.slug}`, { tools: { [`${name}/echo`]: { enabled: false } } });
  await decide(held, "approve");
  expect((await disabled).error.message).toMatch(/disabled/);
  expect(calls).toEqual([]);
});

test("a call is not run if its key lost the scope while it waited, or its legacy client vanished", async () => {
  const { route, name, calls } = await stage();
  const controller = new AbortController();
  await post(await openSession(route), request("tools/call", { name: "echo" }), {}, controller.signal);
  await heldOn(fleet, route);
  controller.abort();
  await heldOn(fleet, route, 0);

  await fleet.api("PATCH", `/routes/${route.slug}`, { tools: { [`${name}/echo`]: { scopes: ["write"] } } });
  const writer = await fleet.addKey(route, { scopes: ["write"] });
  const calling = (await openSession(writer)).call("echo");
  const [held] = await heldOn(fleet, route);
  await fleet.api("PATCH", `/keys/${writer.keyId}`, { scopes: [] });
  await decide(held, "approve");
  expect([(await calling).error.message, calls]).toEqual([expect.stringMatching(/changed while/), []]);
});

test("a member sees and may deny only their own calls, and approves none", async () => {
  const { route } = await stage();
  const member = await Visitor.invited(fleet, { routes: [route] });
  const { key } = await member.api("POST", "/keys", { name: "mine", routes: [route.slug] });
  const others = (await openSession(route)).call("echo", { message: "other" });
  await heldOn(fleet, route);
  const own = (await openSession({ url: route.url, headers: { "x-api-key": key } })).call("echo");
  const [foreign, mine] = await heldOn(fleet, route, 2);
  expect((await member.api("GET", "/approvals")).items).toEqual([mine]);
  expect(await member.api("GET", "/pending")).toEqual({ calls: 1, changes: 0 });
  const tries = [
    await member.request("GET", `/approvals/${foreign.id}`),
    await member.request("PATCH", `/approvals/${foreign.id}`, { decision: "deny" }),
    await member.request("PATCH", `/approvals/${mine.id}`, { decision: "approve" }),
    await member.request("PATCH", `/approvals/${mine.id}`, { decision: "deny" }),
  ];
  expect(tries.map(({ status }) => status)).toEqual([404, 404, 403, 200]);
  await decide(foreign, "approve");
  expect([(await own).result.isError, textOf((await others).result)]).toEqual([true, "other"]);
});

test("one caller cannot fill the list for another", async () => {
  const { route } = await stage();
  const [noisy, quiet] = [await openSession(route), await openSession(await fleet.addKey(route))];
  const flood = Array.from({ length: 25 }, (_, id) => noisy.call("echo", {}, id));
  await heldOn(fleet, route, 25);
  expect((await noisy.call("echo", {}, 99)).error.message).toMatch(/Too many calls are waiting/);
  flood.push(quiet.call("echo"));
  await heldOn(fleet, route, 26);
  await Promise.all([noisy.end(), quiet.end(), ...flood]);
});

test("an undecided call expires; the webhook is told, signed, without arguments, and again after a failure", async () => {
  const secret = `whsec_${btoa("a secret of twenty-four b")}`;
  const deliveries = [];
  const receiver = createServer(async (request, response) => {
    const event = new Webhook(secret).verify(await text(request), request.headers);
    deliveries.push({ ...event, id: request.headers["webhook-id"] });
    response.writeHead(deliveries.length === 2 ? 500 : 204).end();
  });
  await once(receiver.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void receiver.close());
  const own = await ownFleet();
  const webhook = { url: `http://127.0.0.1:${receiver.address().port}/hook?token=MARKER`, secret };
  const { approvals } = await own.api("PATCH", "/settings", { approvals: { timeoutSeconds: 1, webhook } });
  expect(JSON.stringify(approvals)).not.toMatch(/whsec_|MARKER/);
  await own.api("PATCH", "/settings", { approvals });
  expect(await own.api("POST", "/settings/webhook-test")).toEqual({ error: null });

  const { route, calls } = await stage("echo", { gateway: own });
  const { result } = await (await openSession(route)).call("echo", { message: "MARKER" });
  expect([result.isError, textOf(result), calls]).toEqual([true, expect.stringMatching(/Nobody approved/), []]);
  await expect.poll(() => deliveries).toHaveLength(4);
  const [requested, retried] = deliveries.filter(({ type }) => type === "approval.requested");
  expect(retried).toEqual(requested);
  expect(requested.data).toMatchObject({ route: route.slug, tool: "echo", url: `${own.publicUrl}/approvals` });
  expect(deliveries.map(({ type }) => type)).toContain("approval.expired");
  const trail = await own.request("GET", "/audit");
  expect(trail.text).toContain("approval.expire");
  expect(JSON.stringify(deliveries) + trail.text).not.toMatch(/MARKER|whsec_/);
});

test("a shutdown answers a held call, and does not run it", async () => {
  const own = await ownFleet();
  const { route, calls } = await stage("echo", { gateway: own });
  const calling = (await openSession(route)).call("echo");
  await heldOn(own, route);
  await own.stop();
  expect([(await calling).error.message, calls]).toEqual([expect.stringMatching(/not approved or run/), []]);
});
