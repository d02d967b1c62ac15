import { once } from "node:events";
import { request as httpRequest } from "node:http";
import { text as readText } from "node:stream/consumers";
import { beforeAll, describe, expect, test } from "vitest";
import { storedText } from "../support/database.mjs";
import { ADMIN_TOKEN } from "../support/fleet.mjs";
import { answerOf, follow, initialize, openSession, post, postModern, request, sendModern } from "../support/raw.mjs";
import { stdioFixture } from "../support/servers.mjs";
import { clientOf, remoteFixture, sharedFleet } from "../support/vitest.mjs";

const BROWSER = "https://app.example.com";
const fleet = sharedFleet({
  env: { FLEET_PUBLIC_URL: "https://mcp.example.com/", FLEET_ALLOWED_ORIGINS: BROWSER, FLEET_LOG_LEVEL: "debug" },
});
const statusWith = async ({ url }, headers) => (await post({ url, headers }, initialize())).status;
const newRoute = (settings) => fleet.addRoute(["probe"], { prefix: false, ...settings });

beforeAll(() => fleet.addServer({ name: "probe", ...stdioFixture() }));

test("a route for keys, with no keys at all, answers 401 on every path, and offers no OAuth", async () => {
  const { slug } = await fleet.api("POST", "/routes", { slug: "bare", servers: ["probe"], auth: ["key"] });
  const url = `${fleet.url}/mcp/${slug}`;
  const responses = [
    await post({ url }, initialize()),
    await postModern({ url }, "tools/list"),
    await fetch(url),
    await fetch(`${url}/sse`),
  ];
  expect(responses.map(({ status }) => status)).toEqual([401, 401, 401, 401]);
  expect(responses[0].headers.get("www-authenticate")).toBe('Bearer realm="mcp-fleet"');
  expect((await fetch(`${fleet.url}/.well-known/oauth-protected-resource/mcp/${slug}`)).status).toBe(404);
  expect(await statusWith({ url: `${fleet.url}/mcp/missing` })).toBe(404);
});

test("a key works in each of its headers, and only for its routes", async () => {
  const [route, other] = [await newRoute({ keyHeader: "X-Team-Token" }), await newRoute()];
  const { key, keyId } = route;
  const accepted = [
    { "x-api-key": key },
    { authorization: `bearer ${key}` },
    { "x-team-token": key, authorization: "Bearer other" },
  ];
  const refused = [
    { "x-api-key": `${keyId}.wrong` },
    { "x-api-key": keyId },
    { authorization: `Bearer ${ADMIN_TOKEN}` },
    { "x-other": key },
  ];
  expect(await Promise.all(accepted.map((headers) => statusWith(route, headers)))).toEqual([200, 200, 200]);
  expect(await Promise.all(refused.map((headers) => statusWith(route, headers)))).toEqual([401, 401, 401, 401]);
  expect(await statusWith(other, route.headers)).toBe(403);
  expect((await fleet.request("GET", "/servers", undefined, route.headers)).status).toBe(401);
  await fleet.api("PATCH", `/routes/${route.slug}`, { auth: ["oauth"] });
  expect(await statusWith(route, route.headers)).toBe(401);
});

test.each([
  ["revoking", (id) => fleet.api("DELETE", `/keys/${id}`), /not valid/],
  ["rotating", (id) => fleet.api("POST", `/keys/${id}/rotate`), /not valid/],
  ["expiring", (id) => fleet.api("PATCH", `/keys/${id}`, { expiresAt: new Date().toISOString() }), /expired/],
  ["narrowing", (id) => fleet.api("PATCH", `/keys/${id}`, { routes: [] }), /does not open/],
])("%s a key stops its very next request, and closes its streams", async (_title, withdraw, cause) => {
  const route = await newRoute();
  const session = await openSession(route);
  const streams = [
    await session.listen(),
    follow(await fetch(`${route.url}/sse`, { headers: route.headers })),
    follow(await postModern(route, "subscriptions/listen", { notifications: {} })),
  ];
  await withdraw(route.keyId);
  expect((await session.send("ping")).error.message).toMatch(cause);
  await Promise.all(streams.map(({ ended }) => ended));
});

test("a key that runs out by itself loses its open stream", async () => {
  const route = await fleet.addKey(await newRoute(), { expiresAt: new Date(Date.now() + 2500).toISOString() });
  await (
    await (await openSession(route)).listen()
  ).ended;
  expect(await statusWith(route, route.headers)).toBe(401);
});

describe("without credentials", () => {
  test("a public-list route lists, and the same session calls once it brings a key", async () => {
    const route = await newRoute({ access: "public-list" });
    const anonymous = { url: route.url };
    const session = await openSession(anonymous, { revision: "2025-03-26" });
    expect((await session.send("tools/list")).result.tools).not.toEqual([]);
    expect((await sendModern(anonymous, "prompts/list")).status).toBe(200);
    for (const method of [
      "tools/call",
      "resources/read",
      "prompts/get",
      "completion/complete",
      "resources/subscribe",
      "vendor/custom",
    ]) {
      expect([(await session.send(method, {})).status, (await sendModern(anonymous, method)).status]).toEqual([
        401, 401,
      ]);
    }
    expect((await post(session, [request("ping"), request("tools/call", { name: "recall" }, 2)])).status).toBe(401);

    expect(
      (await answerOf(post(session, request("tools/call", { name: "recall" }), route.headers))).result,
    ).toBeDefined();
    expect((await session.send("ping")).status).toBe(401);
  });

  test("a public route serves calls, until it is made protected", async () => {
    const { url, slug } = await newRoute({ access: "public" });
    const session = await openSession({ url });
    expect((await session.call("recall")).result).toBeDefined();
    await fleet.api("PATCH", `/routes/${slug}`, { access: "protected" });
    expect((await session.call("recall")).status).toBe(401);
  });
});

test("a client's key and headers never reach a server", async () => {
  const route = await fleet.addPassThrough({ url: (await remoteFixture()).url, headers: { "X-Upstream": "theirs" } });
  const { headers } = await (
    await clientOf({ ...route, headers: { ...route.headers, cookie: "a=b" } })
  ).json("inspect");
  expect(headers["x-upstream"]).toBe("theirs");
  expect(Object.keys(headers).filter((name) => /authorization|cookie|api-key/.test(name))).toEqual([]);
});

test("a secret in a header, variable or URL shows in no response, log or file", async () => {
  const remote = await remoteFixture();
  const local = await fleet.addServer({ ...stdioFixture({ leakVariable: "FOO" }), env: { FOO: "MARKER-variable" } });
  const url = `${remote.url.replace("//", "//me:MARKER-password@")}?token=MARKER-query`;
  const far = await fleet.addServer({ url, headers: { "X-Token": "Bearer MARKER-header" } });
  const crashing = await fleet.addServer(
    { ...stdioFixture(), args: ["-e", "throw new Error(process.env.FOO)"], env: { FOO: "MARKER-crash" } },
    "failed",
  );
  const route = await fleet.addRoute([local, far]);
  const peer = await clientOf(route);
  expect(await peer.text(`${local.name}__inspect`, { password: "MARKER-argument" })).toContain("MARKER-variable");
  expect(await peer.text(`${far.name}__inspect`)).toContain("MARKER-header");
  await remote.close();
  await fleet.waitForStatus(far.name, "failed");

  const calls = (await fleet.get(`/calls?route=${route.slug}`)).items.map(({ id }) => `/calls/${id}`);
  const logs = [local, far, crashing].map(({ name }) => `/servers/${name}/log`);
  const answers = await Promise.all(
    ["/servers", "/keys", "/calls", "/export", ...calls, ...logs].map((path) => fleet.api("GET", path)),
  );
  const tried = await fleet.api("POST", "/playground", {
    server: local.name,
    method: "tools/call",
    params: { name: "inspect" },
  });

  const everything = [JSON.stringify([answers, tried]), fleet.output, await storedText(fleet)].join();
  expect(everything).toContain("Using ********");
  expect(everything.match(/.{30}MARKER-\w+/g)).toBeNull();
  expect(everything.includes(route.key.split(".")[1])).toBe(false);
});

describe("hosts and origins", () => {
  // `fetch` does not let Host be set.
  async function send(path, headers, method = "POST") {
    const all = { "content-type": "application/json", ...headers };
    const sent = httpRequest(`${fleet.url}${path}`, { method, headers: all }).end(
      method === "POST" ? JSON.stringify(initialize()) : undefined,
    );
    const [response] = await once(sent, "response");
    return { status: response.statusCode, headers: response.headers, text: await readText(response) };
  }

  test("it works behind a TLS proxy and on localhost at once, and under no other name", async () => {
    const { slug, headers } = await newRoute();
    const statusFor = async (host) => (await send(`/mcp/${slug}`, { ...headers, host })).status;
    const hosts = [
      "mcp.example.com",
      `localhost:${fleet.port}`,
      `[::1]:${fleet.port}`,
      "rebound.example.com",
      "localhost.example.com",
    ];
    expect(await Promise.all(hosts.map(statusFor))).toEqual([200, 200, 200, 403, 403]);
    expect((await fleet.get(`/routes/${slug}`)).url).toBe(`https://mcp.example.com/mcp/${slug}`);

    const cookieFor = async (host) => (await send("/api/auth/csrf", { host }, "GET")).headers["set-cookie"][0];
    expect(await cookieFor("mcp.example.com")).toMatch(/; Secure/);
    expect(await cookieFor(`localhost:${fleet.port}`)).not.toMatch(/; Secure/);
  });

  test("an allowed browser origin passes preflight and can read the session id; others are refused", async () => {
    const { slug, headers } = await newRoute();
    const preflight = await send(
      `/mcp/${slug}`,
      { origin: BROWSER, "access-control-request-headers": "authorization,mcp-session-id" },
      "OPTIONS",
    );
    expect(preflight).toMatchObject({
      status: 204,
      headers: {
        "access-control-allow-origin": BROWSER,
        "access-control-allow-headers": "authorization,mcp-session-id",
      },
    });
    expect(
      (await send(`/mcp/${slug}`, { ...headers, origin: BROWSER })).headers["access-control-expose-headers"],
    ).toContain("Mcp-Session-Id");
    for (const origin of ["https://other.example.com", "null", "http://localhost:1"]) {
      expect((await send(`/mcp/${slug}`, { ...headers, origin })).status).toBe(403);
    }
    expect((await send("/api/v1/routes", { authorization: `Bearer ${ADMIN_TOKEN}`, origin: BROWSER })).status).toBe(
      403,
    );
  });
});
