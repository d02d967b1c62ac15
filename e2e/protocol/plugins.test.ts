// What a running plugin can do. plugin-loading.test.ts has the start and the stop.
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { textOf } from "../support/clients.mjs";
import { ROOT } from "../support/fleet.mjs";
import { stdioFixture } from "../support/servers.mjs";
import { clientOf, ownFleet, sharedFleet } from "../support/vitest.mjs";

const PROBE = join(ROOT, "e2e/fixtures/plugins/probe.mjs");
const fleet = sharedFleet({ args: ["--plugin", PROBE] });
let route, other;

beforeAll(async () => {
  route = await fleet.addRoute([await fleet.waitForStatus("probe", "ready")], { prefix: false });
  other = await fleet.addRoute([await fleet.addServer({ name: "other", ...stdioFixture() })]);
});

const logOf = async (gateway, name) =>
  (await gateway.get(`/servers/${name}/log`)).items.map(({ text }) => text).join("\n");
const failureOf = async (calling) => {
  const result = await calling;
  return result.isError ? textOf(result) : "no error";
};

describe.each(["legacy", "modern"])("with a %s client", (era) => {
  const open = (target = route) => clientOf(target, { era });

  test.each(["json", "zod", "fields"])("the %s schema is listed, checks arguments and fills defaults", async (name) => {
    const peer = await open();
    expect((await peer.client.listTools()).tools.find((tool) => tool.name === name).inputSchema).toMatchObject({
      type: "object",
      properties: { count: { type: "integer", minimum: 1 }, unit: { default: "kg" } },
      required: ["count"],
    });
    expect(await peer.json(name, { count: 2 })).toEqual({ count: 2, unit: "kg" });
    expect(await failureOf(peer.call(name, {}))).toMatch(/^Invalid arguments\.\ncount: /);
    expect(await failureOf(peer.call(name, { count: 0, unit: 5 }))).toMatch(/\ncount: .*\nunit: /);
  });

  test("a handler returns a string, any JSON value or a full result", async () => {
    const peer = await open();
    const give = (kind) => peer.call("give", { kind });
    for (const [kind, text] of Object.entries({ string: "plain", array: "[1,2]", zero: "0", null: "null" }))
      expect((await give(kind)).content).toEqual([{ type: "text", text }]);
    expect(await give("object")).toMatchObject({ content: [{ text: '{"a":1}' }], structuredContent: { a: 1 } });
    expect((await give("article")).structuredContent).toEqual({ content: ["not", "MCP"] });
    expect(await give("full")).toMatchObject({ content: [{ type: "image" }], structuredContent: { a: 1 } });
    expect((await give("nothing")).content).toEqual([]);
    expect(await failureOf(give("function"))).toContain("not JSON");
  });

  test("a result that the client would refuse for its output schema is a tool error", async () => {
    const peer = await open();
    await peer.toolNames();
    expect((await peer.call("typed", { total: 1 })).structuredContent).toEqual({ total: 1 });
    expect(await failureOf(peer.call("typed", { total: "1" }))).toMatch(/output schema\.\ntotal: /);
    expect(await failureOf(peer.call("typed", { total: 1, extra: 1 }))).toMatch(/output schema\.\nextra: /);
  });

  test("whatever is thrown becomes a tool error, and only the server's log has the stack", async () => {
    const peer = await open();
    for (const kind of ["error", "string", "object"])
      expect(await failureOf(peer.call("throw", { kind }))).toBe("Out of stock");
    expect(await logOf(fleet, "probe")).toMatch(/throw threw: Error: Out of stock\n.*probe\.mjs/);
  });

  test("a handler knows each caller", async () => {
    const keyed = await fleet.addKey(route, { name: "Ada's laptop", scopes: ["write"] });
    const { url } = await fleet.addRoute(["probe"], { access: "public", prefix: false });
    expect(await (await open(keyed)).json("whoami")).toMatchObject({
      kind: "key",
      id: `key:${keyed.keyId}`,
      name: "Ada's laptop",
      scopes: ["write"],
    });
    expect(await (await open({ url })).json("whoami")).toMatchObject({ kind: "anonymous", scopes: [] });
  });

  test("progress reaches the client, and its cancellation aborts the signal", async () => {
    const [peer, controller, reports] = [await open(), new AbortController(), []];
    const onprogress = (report) => reports.push(report) && controller.abort();
    await expect(peer.call("hang", { tag: era }, { signal: controller.signal, onprogress })).rejects.toThrow();
    expect(reports).toMatchObject([{ progress: 1, total: 2, message: "waiting" }]);
    await expect.poll(async () => (await peer.json("seen")).aborted).toContain(era);
    expect(await failureOf(peer.call("report", { values: ["half"] }))).toContain("progress() takes a number");
  });

  test("tools are added and removed while it runs, and a client that has made no call is told", async () => {
    const [actor, bystander, name] = [await open(), await open(await fleet.addRoute(["probe"])), `new_${era}`];
    if (era === "modern") await bystander.client.listen({ toolsListChanged: true });
    const told = () => bystander.received("tools/list_changed").length;

    await actor.call("add", { name });
    expect(await actor.toolNames()).toContain(name);
    await expect.poll(told).toBeGreaterThan(0);
    expect([await bystander.toolNames(), await bystander.text(`probe__${name}`)]).toEqual([
      expect.arrayContaining([`probe__${name}`]),
      "added",
    ]);

    const before = told();
    await actor.call("remove", { name });
    await expect.poll(told).toBeGreaterThan(before);
    await expect.poll(bystander.toolNames).not.toContain(`probe__${name}`);
    await expect(actor.call(name)).rejects.toThrow(/Unknown tool/);
    expect(await failureOf(actor.call("add", {}))).toContain("it needs a name");
  });

  test("listeners see a call to another server on another route, and cannot change it", async () => {
    const [peer, probe] = [await open(other), await open()];
    expect(await peer.text("other__echo", { message: era })).toBe(era);
    const call = { method: "tools/call", route: other.slug, server: "other", tool: "echo", name: "other__echo" };
    const { before, after } = await probe.json("seen");
    expect(before.at(-1)).toMatchObject({ ...call, arguments: { message: era }, caller: { id: `key:${other.keyId}` } });
    expect(after.at(-1)).toMatchObject({
      ...call,
      status: "ok",
      durationMs: expect.any(Number),
      result: { content: [{ text: era }] },
    });
  });

  test("beforeCall refuses a tool, a prompt or a resource, and the server hears nothing", async () => {
    const peer = await open(await fleet.addKey(other));
    const refusal = 'The plugin "probe" refused the call: Not on my watch.';
    expect(await failureOf(peer.call("other__remember", { value: "forbidden" }))).toBe(refusal);
    expect(await peer.text("other__recall")).toBe("nothing");
    const [{ name }] = (await peer.client.listPrompts()).prompts;
    await expect(peer.client.getPrompt({ name, arguments: { name: "forbidden" } })).rejects.toThrow(refusal);
    await expect(peer.client.readResource({ uri: "test://template/forbidden/data" })).rejects.toThrow(refusal);
  });

  test("beforeCall sees the tool inside a call_tool", async () => {
    const peer = await open(await fleet.addRoute(["other"], { mode: "search" }));
    const inner = { name: "other__echo", arguments: { message: "forbidden" } };
    expect(await failureOf(peer.call("call_tool", inner))).toContain("Not on my watch");
    expect((await (await open()).json("seen")).before.at(-1)).toMatchObject({ ...inner, tool: "echo" });
  });

  test("the example runs as its README says", async () => {
    const own = await ownFleet({ args: ["--plugin", join(ROOT, "examples/payments/plugin.ts")] });
    const keyed = await own.addRoute([await own.waitForStatus("payments", "ready")], { prefix: false });
    const peer = await open(await own.addKey(keyed, { name: "Till" }));
    expect(await peer.toolNames()).toEqual(["charge", "get_payment", "refund", "revenue"]);
    expect(await peer.json("get_payment", { id: "pay_1" })).toMatchObject({ customer: "Ada", cents: 25_000 });
    expect(await peer.json("charge", { customer: "Bo", cents: 500 })).toMatchObject({ id: "pay_2" });
    expect(await failureOf(peer.call("refund", { id: "pay_1", cents: 20_000 }))).toContain("more than 10000 cents");
    expect(await failureOf(peer.call("refund", { id: "pay_2", cents: 600 }))).toContain("Only 500 cents");
    await peer.call("refund", { id: "pay_2", cents: 100 });
    expect(await peer.json("revenue")).toEqual({ payments: 2, cents: 25_400, preparedFor: "Till" });
    expect(await logOf(own, "payments")).toContain("Till called payments/revenue: ok");
  });
});

test("only the chosen methods of a service become tools, and they keep their `this`", async () => {
  const peer = await clientOf(route);
  expect([await peer.text("count", { times: 3, step: 2 }), await peer.text("read", { unit: "m" })]).toEqual([
    "6",
    "6 m",
  ]);
  expect(await peer.toolNames()).not.toContain("reset");
});

test("a route's rules and the call log apply to a plugin's tools", async () => {
  const tools = { "probe/give": { enabled: false }, "probe/json": { name: "weigh" } };
  const ruled = await fleet.addRoute(["probe"], { tools });
  const peer = await clientOf(ruled);
  await expect(peer.call("probe__give")).rejects.toThrow(/disabled/);
  await peer.call("weigh", { count: 1 });
  await expect
    .poll(async () => (await fleet.get(`/calls?route=${ruled.slug}&status=ok`)).items)
    .toMatchObject([{ server: "probe", tool: "json", name: "weigh" }]);
});

test("an afterCall that throws is logged, and spoils no answer", async () => {
  expect(await (await clientOf(other)).text("other__echo", { message: "upsetting" })).toBe("upsetting");
  await expect.poll(() => logOf(fleet, "probe")).toContain("afterCall threw: Error: Upset");
});

test.each(["timer", "microtask", "rejection", "string", "stream"])(
  "a stray error from a plugin's %s is logged, and the gateway goes on",
  async (kind) => {
    const peer = await clientOf(route);
    await peer.call("stray", { kind });
    await expect.poll(() => logOf(fleet, "probe")).toMatch(new RegExp(`Uncaught: .*stray ${kind}`));
    expect(await peer.text("give", { kind: "string" })).toBe("plain");
  },
);

test("the server's time limit aborts the signal, even one with a listener that throws", async () => {
  const own = await ownFleet({ args: ["--plugin", PROBE] });
  await own.api("PATCH", "/servers/probe", { timeoutMs: 200 });
  const peer = await clientOf(await own.addRoute([await own.waitForStatus("probe", "ready")], { prefix: false }));
  await expect(peer.call("hang", { tag: "late", isClumsy: true })).rejects.toThrow(/within 200 ms/);
  expect((await peer.json("seen")).aborted).toEqual(["late"]);
  expect(await logOf(own, "probe")).toMatch(/Uncaught: .*stray abort/);
});

test("disabling a plugin's server switches its listeners off", async () => {
  const peer = await clientOf(other);
  await fleet.api("PATCH", "/servers/probe", { enabled: false });
  expect(await peer.text("other__echo", { message: "forbidden" })).toBe("forbidden");
  await fleet.api("PATCH", "/servers/probe", { enabled: true });
  expect(await failureOf(peer.call("other__echo", { message: "forbidden" }))).toContain("Not on my watch");
});

test("nothing that comes through the API can load, replace or export a plugin", async () => {
  const attempts = [
    ["POST", "/servers", { name: "mine", type: "plugin" }, /only from disk/],
    ["POST", "/servers", { name: "mine", plugin: PROBE }, /Give a URL or a command/],
    ["POST", "/server-checks", { name: "mine", type: "plugin" }, /only from disk/],
    ["PATCH", "/servers/other", { type: "plugin" }, /only from disk/],
    ["PATCH", "/servers/probe", { command: "node" }, /no such setting/],
    ["PATCH", "/servers/probe", { name: "renamed" }, /name that its code gives it/],
    ["DELETE", "/servers/probe", undefined, /is loaded/],
  ];
  for (const [method, path, body, cause] of attempts)
    expect((await fleet.request(method, path, body)).body.error?.message, `${method} ${path}`).toMatch(cause);
  await fleet.request("POST", "/import", { mcpServers: { mine: { type: "plugin", plugin: PROBE } } });
  expect((await fleet.get("/servers")).items.map(({ name }) => name)).toEqual(["other", "probe"]);
  expect(Object.keys((await fleet.get("/export")).mcpServers)).toEqual(["other"]);
});
