import { describe, expect, onTestFinished, test } from "vitest";
import { heldOn } from "../support/guards.mjs";
import { follow, openSession } from "../support/raw.mjs";
import { ADMIN_TOKEN } from "../support/fleet.mjs";
import { stdioFixture } from "../support/servers.mjs";
import { clientOf, ownFleet, remoteFixture, sharedFleet } from "../support/vitest.mjs";
import { runJob, serveMcpRegistry } from "../support/mcp-registry.mjs";

const fleet = sharedFleet();
const parked = (name, more) => fleet.api("POST", "/servers", { name, command: "unused", enabled: false, ...more });

test("every operation but four refuses a stranger", async () => {
  const document = await fleet.get("/openapi.json");
  const open = [];
  for (const [path, methods] of Object.entries(document.paths)) {
    for (const method of Object.keys(methods)) {
      const body = method === "get" ? undefined : {};
      const { status } = await fleet.request(method.toUpperCase(), path.replace(/\{\w+\}/g, "x"), body, {
        authorization: "Bearer wrong",
      });
      if (status !== 401) open.push(path);
    }
  }
  expect(open.sort()).toEqual(["/config.schema.json", "/invitation", "/openapi.json", "/setup"]);
});

test("responses match the schemas of the OpenAPI document", async () => {
  const { Validator } = await import("@cfworker/json-schema");
  const route = await fleet.addPassThrough(stdioFixture());
  await (await clientOf(route)).call("recall");
  const [{ id: call }] = (await fleet.get("/calls")).items;
  const [{ id: session }] = (await fleet.get("/sessions")).items;
  const guarded = await fleet.addRoute(route.servers, { tools: { [`${route.servers[0]}/echo`]: { approval: true } } });
  const holder = await openSession(guarded);
  const held = holder.call(`${route.servers[0]}__echo`);
  onTestFinished(() => Promise.all([holder.end(), held]));
  const url = "http://127.0.0.1:9";
  const [registry, remote] = [await serveMcpRegistry(), await remoteFixture()];
  onTestFinished(registry.close);
  await fleet.api("PATCH", "/settings", { registries: [{ url: registry.url }] });
  const publish = (version) =>
    registry.publish({ name: "rich", version, remotes: [{ type: "streamable-http", url: remote.url }] });
  const install = await runJob(fleet, "install", { name: publish("1.0.0"), server: "installed" });
  publish("2.0.0");
  const examples = {
    installs: install.id,
    upgrades: (await runJob(fleet, "upgrade", { server: "installed" })).id,
    checks: (await fleet.api("POST", "/checks", { name: "example", route: route.slug, tool: "echo" })).id,
    servers: route.servers[0],
    routes: route.slug,
    keys: route.keyId,
    calls: call,
    sessions: session,
    approvals: (await heldOn(fleet, guarded))[0].id,
    "oauth-clients": (await fleet.api("POST", "/oauth-clients", {})).client_id,
    issuers: (await fleet.api("POST", "/issuers", { name: "outside", issuer: url })).name,
    users: (await fleet.api("POST", "/users", { email: "someone@example.com" })).id,
    groups: (await fleet.api("POST", "/groups", { name: "example" })).name,
    "api-tokens": (await fleet.api("POST", "/api-tokens", { name: "example", role: "viewer" })).id,
    "model-providers": (
      await fleet.api("POST", "/model-providers", {
        name: "local",
        kind: "openai-compatible",
        model: "m",
        baseUrl: url,
      })
    ).name,
  };
  const { paths, components } = await fleet.get("/openapi.json");

  const checked = Object.entries(paths).filter(
    // A consent is shown only to the browser that began it.
    ([path, { get }]) => get?.responses[200].content["application/json"] && path !== "/consents/{id}",
  );
  expect(checked.length).toBeGreaterThan(15);
  for (const [path, { get }] of checked) {
    const query = get.parameters.some((one) => one.in === "query" && one.required)
      ? `?by=server&server=${route.servers[0]}&name=rich&tool=recall`
      : "";
    const body = await fleet.get(path.replace(/\{\w+\}/, examples[path.split("/")[1]]) + query);
    const { schema } = get.responses[200].content["application/json"];
    expect([path, new Validator({ ...schema, components }, "2020-12").validate(body).errors]).toEqual([path, []]);
  }
});

test("a typed name becomes a slug, and a second use of it changes nothing", async () => {
  expect(await parked("My Döcs!")).toMatchObject({
    name: "my-docs",
    type: "stdio",
    status: "disabled",
    isolation: "caller",
    timeoutMs: 300_000,
  });
  const again = await fleet.request("POST", "/servers", { name: "my docs", command: "other" });
  expect(again).toMatchObject({
    status: 409,
    body: { error: { code: "conflict", fields: { name: expect.stringContaining("my-docs") } } },
  });
  expect((await fleet.get("/servers/my-docs")).command).toBe("unused");

  const racing = await Promise.all([1, 2, 3, 4].map(() => fleet.request("POST", "/routes", { slug: "raced" })));
  expect(racing.map(({ status }) => status).sort()).toEqual([201, 409, 409, 409]);
});

test.each([
  ["/servers", { command: "x" }, "name"],
  ["/servers", { name: "!!!", command: "x" }, "name"],
  ["/servers", { name: "a" }, "url"],
  ["/servers", { name: "a", command: "x", url: "http://127.0.0.1:9" }, "url"],
  ["/servers", { name: "a", url: "file:///etc/passwd" }, "url"],
  ["/servers", { name: "a", command: "x", args: "-y" }, "args"],
  ["/servers", { name: "a", command: "x", args: ["a\0b"] }, "args.0"],
  ["/servers", { name: "a", command: "x", env: { A: "********" } }, "env.A"],
  ["/servers", { name: "a", url: "http://127.0.0.1:9", headers: { A: "one\r\nB: two" } }, "headers.A"],
  ["/servers", { name: "a", command: "x", comand: "y" }, "comand"],
  ["/routes", { slug: "a", servers: ["missing"] }, "servers"],
  ["/routes", { slug: "a", tools: { "no-slash": {} } }, "tools.no-slash"],
  ["/routes", { slug: "a", keyHeader: "Mcp-Session-Id" }, "keyHeader"],
  ["/keys", { name: "a", routes: ["missing"] }, "routes"],
  ["/keys", { name: "a", routes: [], expiresAt: "tomorrow" }, "expiresAt"],
])("POST %s %j is refused, naming %s", async (path, body, field) => {
  const { status, body: answer } = await fleet.request("POST", path, body);
  expect([status, Object.keys(answer.error.fields)]).toEqual([400, [field]]);
});

test("unreadable, oversized and misdirected requests get the fitting status", async () => {
  const answers = [
    await fleet.request("POST", "/servers", '{"env": MARKER-secret}'),
    await fleet.request("POST", "/servers", "x".repeat(9 * 2 ** 20)),
    await fleet.request("GET", "/servers/missing"),
    await fleet.request("GET", "/nothing"),
    await fleet.request("PUT", "/servers", {}),
    await fleet.request("GET", "/calls?limit=0"),
  ];
  expect(answers.map(({ status, body }) => `${status} ${body.error.code}`)).toEqual([
    "400 invalid_input",
    "413 too_large",
    "404 not_found",
    "404 not_found",
    "405 method_not_allowed",
    "400 invalid_input",
  ]);
  expect(answers[0].text).not.toContain("MARKER");
});

describe("an edit", () => {
  test("keeps the secrets that it leaves out or sends back masked, and the running process", async () => {
    const route = await fleet.addPassThrough({ ...stdioFixture(), env: { A: "first", B: "second", C: "third" } });
    const path = `/servers/${route.servers[0]}`;
    const peer = await clientOf(route);
    const { pid } = await peer.json("inspect");
    await fleet.api("PATCH", path, { ...(await fleet.get(path)), description: "Edited" });
    expect((await peer.json("inspect")).pid).toBe(pid);
    await fleet.api("PATCH", path, { env: { B: "changed", C: null } });
    const { env } = await peer.json("inspect");
    expect([env.A, env.B, env.C]).toEqual(["first", "changed", undefined]);
  });

  test("of a route's servers, or of a server's name, leaves disabled tools disabled", async () => {
    await Promise.all([parked("old"), parked("added")]);
    await fleet.api("POST", "/routes", { slug: "ruled", servers: ["old"], tools: { "old/a/b": { enabled: false } } });
    await fleet.api("PATCH", "/routes/ruled", { servers: ["added", "old"], tools: { "added/x": { name: "y" } } });
    await fleet.api("PATCH", "/servers/old", { name: "new" });
    expect(await fleet.get("/routes/ruled")).toMatchObject({
      servers: ["added", "new"],
      tools: { "new/a/b": { enabled: false }, "added/x": { name: "y" } },
    });
    await fleet.api("DELETE", "/servers/added");
    expect((await fleet.api("PATCH", "/routes/ruled", { tools: { "new/a/b": null } })).tools).toEqual({});
  });

  test("cannot give a tool the name of another", async () => {
    const { slug, servers } = await fleet.addPassThrough(stdioFixture());
    const rename = (tools) => fleet.request("PATCH", `/routes/${slug}`, { tools });
    expect((await rename({ [`${servers[0]}/echo`]: { name: "rich" } })).status).toBe(409);
    expect(
      (await rename({ [`${servers[0]}/echo`]: { name: "rich" }, [`${servers[0]}/rich`]: { name: "echo" } })).status,
    ).toBe(200);
  });
});

test("lists page to their end without gaps or repeats", async () => {
  const session = await openSession(await fleet.addPassThrough(stdioFixture()));
  for (let count = 0; count < 5; count++) await session.call("recall");
  for (const path of ["/servers", "/routes", "/keys", "/calls"]) {
    const paged = [];
    for (let page = { nextCursor: "" }; page.nextCursor !== null; paged.push(...page.items)) {
      page = await fleet.get(`${path}?limit=2${page.nextCursor && `&cursor=${page.nextCursor}`}`);
    }
    expect(paged.length).toBeGreaterThan(2);
    expect(paged).toEqual((await fleet.get(path)).items);
  }
});

describe("the call log", () => {
  test("has each outcome, filters, and keeps payloads up to a size", async () => {
    const route = await fleet.addPassThrough(stdioFixture());
    const session = await openSession(route);
    for (const name of ["fail", "refuse", "odd\0\ud800'; --"]) await session.call(name);
    await session.call("large", { bytes: 100_000 });
    const find = async (query) => (await fleet.get(`/calls?route=${route.slug}&${query}`)).items;
    expect(await find("status=error")).toMatchObject([
      { tool: "odd\uFFFD\uFFFD'; --", errorCode: -32602 },
      { tool: "refuse", errorCode: -32050, error: "Refused on purpose" },
      { tool: "fail", errorCode: null, error: "Failed on purpose" },
    ]);
    const detail = await fleet.get(`/calls/${(await find("tool=large"))[0].id}`);
    expect(detail).toMatchObject({ arguments: { bytes: 100_000 }, truncated: true, client: "raw" });
    expect(detail.result.content[0].text).toMatch(/^x{16000,16384}…$/);
  });

  test("keeps no payloads for a route that says so", async () => {
    const route = await fleet.addPassThrough(stdioFixture(), { logPayloads: false });
    await (await openSession(route)).call("fail", { message: "private" });
    const [{ id }] = (await fleet.get(`/calls?route=${route.slug}`)).items;
    expect(await fleet.get(`/calls/${id}`)).toMatchObject({
      arguments: null,
      result: null,
      error: "The tool reported an error.",
    });
  });
});

test("the event stream reports a change", async () => {
  const controller = new AbortController();
  const stream = follow(
    await fetch(`${fleet.url}/api/v1/events`, {
      headers: { authorization: `Bearer ${ADMIN_TOKEN}` },
      signal: controller.signal,
    }),
  );
  await parked("announced");
  await expect.poll(() => stream.events.flatMap(({ data }) => JSON.parse(data))).toContain("servers");
  controller.abort();
});

test("all that was acknowledged survives kill -9", async () => {
  const own = await ownFleet();
  const route = await own.addPassThrough({ ...stdioFixture(), env: { FOO: "sealed" } });
  const revoked = await own.addKey(route);
  await own.api("DELETE", `/keys/${revoked.keyId}`);
  const acknowledged = [];
  const writers = [1, 2, 3].map(async (writer) => {
    for (let count = 0; count < 100; count++) {
      acknowledged.push((await own.api("POST", "/routes", { slug: `w${writer}-${count}` })).slug);
      if (acknowledged.length === 20) own.child.kill("SIGKILL");
    }
  });
  await Promise.allSettled([...writers, own.exited]);
  await own.start();
  expect((await own.get("/routes")).items.map(({ slug }) => slug)).toEqual(expect.arrayContaining(acknowledged));
  expect((await (await clientOf(route)).json("inspect")).env.FOO).toBe("sealed");
  await expect(openSession(revoked)).rejects.toThrow(/not valid/);
});
