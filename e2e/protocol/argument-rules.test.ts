import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { form, json } from "../fixtures/server/results.mjs";
import { ALL_CAPABILITIES, textOf } from "../support/clients.mjs";
import { temporaryDirectory, until } from "../support/fleet.mjs";
import { heldOn } from "../support/guards.mjs";
import { answerOf, openSession, post, sendModern } from "../support/raw.mjs";
import { filesystem } from "../support/servers.mjs";
import { Visitor } from "../support/visitor.mjs";
import { clientOf, ownFleet, remoteFixture, sharedFleet } from "../support/vitest.mjs";

const PROPERTIES = {
  project: { type: "string" },
  amount: { type: "number" },
  path: { type: "string" },
  branch: { type: "string" },
  limit: { type: "integer", default: 500 },
};
const fleet = sharedFleet();

/** A route whose tool `act` has this rule, and answers with what it was sent. */
async function stage(rule, { era, run = ({ args }) => json(args), ...settings } = {}) {
  const remote = await remoteFixture({ era });
  const inputSchema = { type: "object", properties: { ...PROPERTIES }, required: ["project"] };
  remote.server.tools.set("act", { name: "act", inputSchema, run });
  const { name } = await fleet.addServer({ url: remote.url });
  const route = await fleet.addRoute([name], { prefix: false, tools: { [`${name}/act`]: rule }, ...settings });
  const edit = (change) => fleet.request("PATCH", `/routes/${route.slug}`, { tools: { [`${name}/act`]: change } });
  return { route, name, edit, inputSchema, server: remote.server, calls: remote.server.history.calls };
}
const listed = async (peer) => (await peer.client.listTools()).tools.find(({ name }) => name === "act").inputSchema;
const refusal = (text) => ({ isError: true, content: [{ type: "text", text: expect.stringMatching(text) }] });

describe.each([
  ["legacy", "http"],
  ["legacy", "sse"],
  ["modern", "http"],
])("a %s client over %s", (era, transport) => {
  test("sees the constraints and no fixed argument, and is told how to correct a call", async () => {
    const rules = { project: { fixed: "apollo" }, branch: { default: "main" }, amount: { schema: { maximum: 100 } } };
    const { route, calls } = await stage({ arguments: rules });
    const peer = await clientOf(route, { era, transport });
    const schema = await listed(peer);
    expect(JSON.stringify(schema)).not.toMatch(/project|apollo/);
    expect(schema.properties).toMatchObject({ branch: { default: "main" }, amount: { type: "number", maximum: 100 } });

    expect(await peer.call("act", { amount: 101 })).toMatchObject(refusal(/not made.*amount.*100/));
    expect(calls).toEqual([]);
    expect(await peer.json("act", { amount: 100, project: "other" })).toEqual({
      amount: 100,
      project: "apollo",
      branch: "main",
    });
    const [made, refused] = await until(async () => {
      const { items } = await fleet.get(`/calls?route=${route.slug}&tool=act`);
      return items.length === 2 && items;
    });
    expect(refused).toMatchObject({ status: "error", denied: true });
    expect((await fleet.get(`/calls/${made.id}`)).rules).toEqual({ setArguments: ["project", "branch"] });
  });
});

test("another spelling gets no further", async () => {
  const rules = {
    project: { fixed: "apollo" },
    amount: { schema: { maximum: 100 } },
    branch: { schema: { not: { const: "main" } } },
    path: { within: ["/srv/data"] },
  };
  const { route, calls } = await stage({ arguments: rules });
  const peer = await clientOf(route);
  for (const [args, text] of [
    [{ amount: "500" }, /amount must be number, not string/],
    [{ amount: [500] }, /amount must be number, not array/],
    [{ Amount: 500 }, /Its name is spelt amount/],
    [{ PROJECT: "other" }, /Its name is spelt project/],
    [{ branch: " Main" }, /another spelling of "main"/],
    [{ path: "/srv/data/../secrets" }, /begins with \/srv\/data/],
    [{ path: "/srv/data/%2e%2e/secrets" }, /begins with/],
    [{ path: "/srv/database" }, /begins with/],
    [{ path: { toString: "/srv/data" } }, /begins with/],
  ])
    expect(await peer.call("act", args), JSON.stringify(args)).toMatchObject(refusal(text));
  expect(calls).toEqual([]);
  expect((await peer.json("act", { path: "/srv/data/a/../b" })).path).toBe("/srv/data/b");
});

test("of a key that is sent twice, the server gets only the value that was judged", async () => {
  const { route } = await stage({ arguments: { amount: { schema: { maximum: 100 } } } });
  const session = await openSession(route);
  const send = async (args) =>
    (await answerOf(post(session, `{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"act",${args}}}`)))
      .result;
  expect(await send('"arguments":{"amount":1,"amount":500}')).toMatchObject(refusal(/amount/));
  expect(await send('"arguments":{"amount":12345678901234567890123}')).toMatchObject(refusal(/amount/));
  expect(JSON.parse(textOf(await send('"arguments":{"amount":500,"amount":1}')))).toEqual({ amount: 1 });
  expect(JSON.parse(textOf(await send('"arguments":{"amount":500},"arguments":{"amount":1}')))).toEqual({ amount: 1 });
});

test("leaving an argument out does not get the server's own default past a rule", async () => {
  const { route } = await stage({ arguments: { limit: { schema: { maximum: 50 } } } });
  const peer = await clientOf(route);
  expect(await peer.call("act", { project: "a" })).toMatchObject(refusal(/Give limit/));
  expect(await peer.json("act", { project: "a", limit: 50 })).toEqual({ project: "a", limit: 50 });
});

test("rules hold through call_tool, and search_tools shows them", async () => {
  const rules = { project: { fixed: "apollo" }, amount: { schema: { maximum: 100 } } };
  const peer = await clientOf((await stage({ arguments: rules }, { mode: "search" })).route);
  const [found] = (await peer.call("search_tools", { query: "act" })).structuredContent.tools;
  expect(found.inputSchema.properties.amount.maximum).toBe(100);
  expect(found.inputSchema.properties).not.toHaveProperty("project");
  const run = (args) => peer.call("call_tool", { name: "act", arguments: args });
  expect(await run({ amount: 500 })).toMatchObject(refusal(/amount/));
  expect(JSON.parse(textOf(await run({ project: "other" })))).toEqual({ project: "apollo" });
});

test("a retry that answers a question is judged again", async () => {
  const run = async ({ args, ask }) => (await ask({ sure: form("Sure?", { name: { type: "string" } }) }), json(args));
  const rules = { project: { fixed: "apollo" }, amount: { schema: { maximum: 100 } } };
  const { route } = await stage({ arguments: rules }, { era: "modern", run });
  const send = async (params) =>
    sendModern(route, "tools/call", { name: "act", ...params }, { capabilities: ALL_CAPABILITIES });
  const { requestState, inputRequests } = (await send({ arguments: { amount: 1 } })).result;
  const inputResponses = { [Object.keys(inputRequests)[0]]: { action: "accept", content: { name: "x" } } };
  const changed = await send({ arguments: { amount: 500 }, requestState, inputResponses });
  expect(changed.error ?? changed.result.isError).toBeTruthy();
  const { result } = await send({ arguments: { amount: 1 }, requestState, inputResponses });
  expect(JSON.parse(textOf(result))).toEqual({ amount: 1, project: "apollo" });
});

test("a call is held only on its condition, and the admin sees what will be sent", async () => {
  const approvalWhen = { properties: { amount: { exclusiveMinimum: 100 } }, required: ["amount"] };
  const { route, calls } = await stage({ approvalWhen, arguments: { project: { fixed: "apollo" } } });
  const peer = await clientOf(route);
  expect((await peer.json("act", { amount: 100 })).amount).toBe(100);
  expect(await peer.call("act", { amount: "101" })).toMatchObject(refusal(/must be number/));
  const calling = peer.json("act", { amount: 101, project: "other" });
  const [held] = await heldOn(fleet, route);
  expect([held.arguments, calls]).toEqual([{ amount: 101, project: "apollo" }, ["act"]]);
  await fleet.api("PATCH", `/approvals/${held.id}`, { decision: "approve" });
  expect(await calling).toEqual(held.arguments);
});

test("a value may be the caller's address, and then a key of nobody is refused", async () => {
  const rules = { project: { fixed: "of ${caller.email}" }, path: { within: ["/home/${caller.email}"] } };
  const { route } = await stage({ arguments: rules });
  const { email } = await Visitor.invited(fleet, { routes: [route] });
  const peer = await clientOf(await fleet.addKey(route, { owner: email }));
  const path = `/home/${email}/notes`;
  expect(await peer.json("act", { path })).toEqual({ path, project: `of ${email}` });
  expect(await peer.call("act", { path: "/home/other@example.com/notes" })).toMatchObject(refusal(/begins with/));
  expect(await (await clientOf(route)).call("act")).toMatchObject(refusal(/belong to nobody/));
});

test("a rule whose argument has vanished refuses calls, and asks for attention", async () => {
  const { route, name, server, inputSchema, edit } = await stage({ arguments: { path: { within: ["/srv"] } } });
  const peer = await clientOf(route);
  const faults = async () => (await fleet.get("/rule-faults")).items.filter((one) => one.route === route.slug);
  expect(await faults()).toEqual([]);
  inputSchema.properties = { project: PROPERTIES.project, file: PROPERTIES.path };
  server.add("tools", () => json({}));
  await expect.poll(faults).toMatchObject([{ server: name, tool: "act", fault: expect.stringContaining("path") }]);
  expect(await peer.call("act", { file: "/etc/passwd" })).toMatchObject(refusal(/until an admin has mended/));
  await edit({ arguments: { path: null, file: { within: ["/srv"] } } });
  expect(await faults()).toEqual([]);
  expect(await peer.json("act", { file: "/srv/a" })).toEqual({ file: "/srv/a" });
});

test("a pattern that would backtrack for years gives its answer", async () => {
  const { route } = await stage({ arguments: { branch: { schema: { pattern: "^(a+)+$" } } } });
  const peer = await clientOf(route);
  for (const length of [60, 500_000])
    expect(await peer.call("act", { branch: `${"a".repeat(length)}!` })).toMatchObject(refusal(/branch/));
  expect(await peer.json("act", { branch: "aaa" })).toEqual({ branch: "aaa" });
});

test("a rule that could not hold is refused by name, and the saved one stays", async () => {
  const { route, name, edit } = await stage({ arguments: { amount: { schema: { maximum: 100 } } } });
  for (const [change, cause] of [
    [{ arguments: { amount: { schema: { maximun: 1 } } } }, /maximun/],
    [{ arguments: { branch: { schema: { pattern: "(?<=a)b(" } } } }, /pattern/i],
    [{ arguments: { amount: { default: 500 } } }, /default breaks its own rule/],
    [{ arguments: { path: { within: ["/srv/../etc"] } } }, /without \. and \.\./],
    [{ arguments: { project: { fixed: "${caller.name}" } } }, /caller\.name\} is not known/],
    [{ approvalWhen: { $ref: "http://127.0.0.1:9/schema" } }, /\$ref/],
  ])
    expect(await edit(change)).toMatchObject({ status: 400, text: expect.stringMatching(cause) });
  const { tools } = await fleet.get(`/routes/${route.slug}`);
  expect(tools[`${name}/act`].arguments).toEqual({ amount: { schema: { maximum: 100 } } });
});

test("a trial says what rules would have done to logged calls, and saves nothing", async () => {
  const { route, name } = await stage({ enabled: true });
  const peer = await clientOf(route);
  for (const amount of [5, 50, 500, 5000]) await peer.call("act", { project: "a", amount });
  const rules = {
    arguments: { amount: { schema: { maximum: 1000 } } },
    approvalWhen: { properties: { amount: { minimum: 100 } } },
  };
  const trial = () => fleet.api("POST", `/routes/${route.slug}/rule-trials`, { server: name, tool: "act", ...rules });
  await expect.poll(trial).toMatchObject({ tried: 4, skipped: 0, items: [{ effect: "refused" }, { effect: "held" }] });
  expect((await peer.json("act", { project: "a", amount: 5000 })).amount).toBe(5000);
});

test("rules are in the audit trail, and an export gives them to another gateway", async () => {
  const rule = {
    arguments: { project: { fixed: "${caller.email} and ${HOME}" }, path: { within: ["/srv"], default: "/srv" } },
    approvalWhen: { required: ["amount"] },
  };
  const results = { maxTokens: 900, redact: ["secrets"] };
  const { route, name, edit } = await stage({ enabled: true }, { results });
  await edit(rule);
  expect(JSON.stringify((await fleet.get(`/audit?target=${route.slug}`)).items[0].details)).toContain("arguments.path");
  const file = join(temporaryDirectory(), "fleet.json");
  writeFileSync(file, JSON.stringify(await fleet.get("/export")));
  const copy = await (await ownFleet({ args: ["--config", file] })).get(`/routes/${route.slug}`);
  expect(copy).toMatchObject({ results, tools: { [`${name}/act`]: rule } });
});

test("the real filesystem server is kept within one of its folders", async () => {
  const root = temporaryDirectory();
  const [open, closed] = [join(root, "open"), join(root, "closed")];
  for (const folder of [open, closed]) {
    mkdirSync(folder);
    writeFileSync(join(folder, "a.txt"), folder);
  }
  const { name } = await fleet.addServer(filesystem(root));
  const tools = {
    [`${name}/write_file`]: { arguments: { path: { within: [open] } } },
    [`${name}/read_multiple_files`]: { arguments: { paths: { within: [open] } } },
  };
  const peer = await clientOf(await fleet.addRoute([name], { prefix: false, tools }));
  expect((await peer.call("write_file", { path: `${open}/../closed/b.txt`, content: "x" })).isError).toBe(true);
  await peer.call("write_file", { path: `${open}/b.txt`, content: "x" });
  expect([open, closed].map((folder) => existsSync(join(folder, "b.txt")))).toEqual([true, false]);
  expect((await peer.call("read_multiple_files", { paths: [`${open}/a.txt`, `${closed}/a.txt`] })).isError).toBe(true);
  expect(await peer.text("read_multiple_files", { paths: [`${open}/a.txt`] })).toContain(open);
});
