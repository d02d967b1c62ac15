// Calls to OpenAPI servers, between real clients and a loopback API that reports what it was sent.
import { jwtVerify } from "jose";
import { describe, expect, test } from "vitest";
import { CLIENT, serveProvider } from "../fixtures/outside-provider.mjs";
import { until } from "../support/fleet.mjs";
import { OAUTH_ENV, withToken } from "../support/oauth.mjs";
import { Visitor } from "../support/visitor.mjs";
import { clientOf, closedAfterTest, sharedFleet } from "../support/vitest.mjs";
import { apiWith, asText, bodyOf, one, openApiOn, ref, string } from "../support/openapi.mjs";

const fleet = sharedFleet({ env: OAUTH_ENV });
const { open, stage, failureOf } = openApiOn(fleet);

describe("arguments", () => {
  const [list, object] = [["a b", "c,d"], { x: 1, y: "&=" }];

  test.each([
    ["path", {}, "a/b?c#d %2e é", "/run/a%2Fb%3Fc%23d%20%252e%20%C3%A9"],
    ["path", {}, "{v}$&", "/run/%7Bv%7D%24%26"],
    ["path", {}, list, "/run/a%20b,c%2Cd"],
    ["path", { style: "label", explode: true }, list, "/run/.a%20b.c%2Cd"],
    ["path", { style: "matrix", explode: true }, object, "/run/;x=1;y=%26%3D"],
    ["query", {}, "a&admin=1#+ é", "/run?v=a%26admin%3D1%23%2B%20%C3%A9"],
    ["query", {}, false, "/run?v=false"],
    ["query", {}, "", "/run?v="],
    ["query", {}, null, "/run"],
    ["query", {}, list, "/run?v=a%20b&v=c%2Cd"],
    ["query", {}, object, "/run?x=1&y=%26%3D"],
    ["query", { explode: false }, list, "/run?v=a%20b,c%2Cd"],
    ["query", { style: "pipeDelimited" }, ["a", "b"], "/run?v=a%7Cb"],
    ["query", { style: "spaceDelimited" }, ["a", "b"], "/run?v=a%20b"],
    ["query", { style: "deepObject" }, object, "/run?v%5Bx%5D=1&v%5By%5D=%26%3D"],
    ["query", { content: { "application/json": {} } }, { x: 1 }, "/run?v=%7B%22x%22%3A1%7D"],
  ])("in the %s, with %j, %j is sent as %s", async (place, style, v, url) => {
    const path = place === "path" ? "/run/{v}" : "/run";
    const { peer } = await stage(one({ parameters: [{ name: "v", in: place, ...style }] }, { path }));
    expect((await peer.json("run", { v })).url).toBe(url);
  });

  test("go into headers and cookies, and clashing or odd names are told apart", async () => {
    const named = [
      ["id", "query"],
      ["id", "header"],
      ["filter[name]", "query"],
      ["X-Tags", "header"],
      ["sid", "cookie"],
    ];
    const parameters = named.map(([name, place]) => ({ name, in: place }));
    const { peer } = await stage(one({ parameters, requestBody: bodyOf({ properties: { id: string } }) }));
    const args = { id: 1, id_header: 2, filter_name: "x", "X-Tags": ["a", "b"], sid: "a; b=c", body: { id: "3" } };
    expect(await peer.json("run", args)).toMatchObject({
      url: "/run?id=1&filter%5Bname%5D=x",
      headers: { id: "2", "x-tags": "a,b", cookie: "sid=a%3B%20b%3Dc", "content-type": "application/json" },
      body: '{"id":"3"}',
    });
  });

  const fields = { type: "object", properties: { note: string, tags: { type: "array", items: string } } };
  const note = { note: 'a&b="é"\n', tags: ["x", "y"] };

  test.each([
    ["application/json", fields, note, JSON.stringify(note)],
    ["application/merge-patch+json", { type: "array" }, { body: [1, null] }, "[1,null]"],
    ["application/x-www-form-urlencoded", fields, note, "note=a%26b%3D%22%C3%A9%22%0A&tags=x&tags=y"],
    ["text/plain", string, { body: "é\n" }, "é\n"],
    ["application/xml", fields, { body: "<a/>" }, "<a/>"],
    ["application/octet-stream", { ...string, format: "binary" }, { body: btoa("raw") }, "raw"],
    ["image/png", undefined, { body: btoa("raw") }, "raw"],
    ["image/png", { contentMediaType: "image/png" }, { body: btoa("raw") }, "raw"],
  ])("make a body of %s", async (type, schema, args, expected) => {
    const { peer } = await stage(one({ requestBody: bodyOf(schema, type) }));
    const { headers, body } = await peer.json("run", args);
    expect([headers["content-type"], Buffer.from(body, "latin1").toString()]).toEqual([type, expected]);
  });

  test("make Swagger's lists, forms and uploads", async () => {
    const array = (name, place, collectionFormat?) => ({ name, in: place, type: "array", collectionFormat });
    const paths = {
      "/form": {
        post: { parameters: [array("a", "query"), array("b", "query", "multi"), array("c", "formData", "pipes")] },
      },
      "/upload": {
        post: {
          parameters: [
            { name: "photo", in: "formData", type: "file" },
            array("c", "formData"),
            array("d", "formData", "multi"),
          ],
        },
      },
    };
    const { peer } = await stage({ swagger: "2.0", paths });
    const sent = await peer.json("post_form", { a: [1, 2], b: [1, 2], c: [1, 2] });
    expect(sent).toMatchObject({ url: "/form?a=1,2&b=1&b=2", body: "c=1%7C2" });

    const bytes = Buffer.from([0, 255, 13, 10]);
    const { body, headers } = await peer.json("post_upload", { photo: bytes.toString("base64"), c: [1, 2], d: [1, 2] });
    const form = await new Response(Buffer.from(body, "latin1"), { headers }).formData();
    expect(Buffer.from(await form.get("photo").arrayBuffer())).toEqual(bytes);
    expect([form.getAll("c"), form.getAll("d")]).toEqual([["1,2"], ["1", "2"]]);
  });

  test("that would change the request's meaning are refused with the cause, and nothing is sent", async () => {
    const parameters = [
      { name: "note", in: "header" },
      { name: "filter", in: "query" },
    ];
    const api = await apiWith();
    const spec = asText(one({ parameters }, { path: "/pets/{id}/toys" }));
    const { peer } = await open({ spec, url: `${api.url}?key=the-secret` });
    for (const [args, cause] of [
      [{}, "required: id"],
      [{ id: null }, "id cannot be null"],
      [{ id: ".." }, "cannot be empty"],
      [{ id: "" }, "cannot be empty"],
      [{ id: 1, nose: 1 }, "not known: nose"],
      [{ id: 1, note: "a\r\nx-admin: 1" }, "one line"],
      [{ id: 1, filter: { key: "mine" } }, "key is set by the gateway"],
    ])
      expect(await peer.call("run", args)).toMatchObject({
        isError: true,
        content: [{ text: expect.stringContaining(cause) }],
      });
    expect(api.requests).toEqual([]);
  });
});

describe("answers", () => {
  const answering = (status, headers, body?) =>
    stage(
      one({}),
      { headers: { "X-Key": "the-secret" } },
      { "/run": (response) => response.writeHead(status, headers).end(body) },
    );

  test.each([
    [404, '{"message":"No such pet"}', 'HTTP 404 Not Found\n{"message":"No such pet"}'],
    [401, "the-secret is wrong", "HTTP 401 Unauthorized\n******** is wrong"],
    [503, "", "HTTP 503 Service Unavailable"],
  ])("of HTTP %i are tool errors with the status and body, and the server stays ready", async (status, body, text) => {
    const { peer, server } = await answering(status, {}, body);
    expect(await peer.call("run")).toMatchObject({ isError: true, content: [{ text }] });
    expect((await fleet.get(`/servers/${server.name}`)).status).toBe("ready");
  });

  test("that are long errors are cut, and no part of a secret is left at the cut", async () => {
    const text = await (await answering(500, {}, "x".repeat(9992) + "the-secret".repeat(9))).peer.text("run");
    expect(text).toMatch(/^HTTP 500 Internal Server Error\nx{9900}/);
    expect(text).not.toContain("the-");
    expect(text.length).toBeLessThan(10_100);
  });

  test.each([
    [204, undefined, undefined, { type: "text", text: "HTTP 204 No Content" }],
    [200, "application/json", "[9007199254740993]", { type: "text", text: "[9007199254740993]" }],
    [200, "text/plain; charset=iso-8859-1", Buffer.from([0xe9]), { type: "text", text: "é" }],
    [200, "image/png", "PNG", { type: "image", mimeType: "image/png", data: btoa("PNG") }],
    [200, "application/zip", Buffer.from([255, 0]), { type: "resource", resource: { blob: "/wA=" } }],
  ])("of HTTP %i as %s keep their content", async (status, type, body, content) => {
    const result = await (await answering(status, type ? { "content-type": type } : {}, body)).peer.call("run");
    expect([result.isError ?? false, result.content]).toMatchObject([false, [content]]);
  });

  test("that redirect to another origin are shown, not followed", async () => {
    const other = await apiWith();
    const { peer } = await answering(307, { location: `${other.url}/there` });
    expect(await peer.text("run")).toBe(`HTTP 307 Temporary Redirect\nLocation: ${other.url}/there`);
    expect(other.requests).toEqual([]);
  });

  test("that never come can be cancelled, and an API that is down is named", async () => {
    let isClosed = false;
    const { peer, api } = await stage(
      one({}),
      {},
      { "/run": (response) => response.on("close", () => (isClosed = true)) },
    );
    const controller = new AbortController();
    const calling = peer.call("run", {}, { signal: controller.signal }).catch(String);
    await until(() => api.requests.length === 1);
    controller.abort();
    await calling;
    await until(() => isClosed);
    await api.close();
    await expect(peer.call("run")).rejects.toThrow(`${api.host} refused the connection`);
  });
});

describe("credentials", () => {
  test("in headers and the base URL are sent, hidden from callers, and used to read the description", async () => {
    const parameters = [
      { name: "x-key", in: "header", required: true },
      { name: "token", in: "query", required: true },
    ];
    const api = await apiWith({ "/spec": one({ parameters }) });
    const headers = { "X-Key": "the-secret", Accept: "application/vnd.shop+json" };
    const url = `http://ada:password@${api.host}/v1?token=the-token`;
    const { peer, tools, server } = await open({ spec: `${api.url}/spec`, url, headers });
    expect(api.requests[0].headers["x-key"]).toBe("the-secret");
    expect(tools.run.inputSchema.properties).toEqual({});
    expect(await peer.text("run")).not.toMatch(/the-secret|the-token|YWRh/);
    expect(api.requests.at(-1)).toMatchObject({
      url: "/v1/run?token=the-token",
      headers: { "x-key": "the-secret", accept: headers.Accept, authorization: `Basic ${btoa("ada:password")}` },
    });
    expect(JSON.stringify(server)).not.toMatch(/the-secret|the-token|password/);
  });

  test("do not go where only a fetched description points", async () => {
    const other = await apiWith();
    const api = await apiWith({ "/spec": one({}, { servers: [{ url: other.url }] }) });
    const spec = `${api.url}/spec`;
    expect(await failureOf({ spec, headers: { "X-Key": "the-secret" } })).toContain("give it as the base URL");
    expect(await failureOf({ spec })).toContain("is a private address");
    expect(other.requests).toEqual([]);
  });

  async function protectedApi(options?) {
    const outside = await closedAfterTest(serveProvider(options));
    const refused = new Set();
    const api = await apiWith({
      async "/run"(response, { headers }) {
        const token = headers.authorization?.replace("Bearer ", "") ?? "";
        const verified = await jwtVerify(token, outside.publicKey).catch(() => undefined);
        if (verified && !refused.has(token)) response.end(verified.payload.sub);
        else response.writeHead(401).end("Who are you?");
      },
    });
    const expire = () => refused.add(api.requests.at(-1).headers.authorization.replace("Bearer ", ""));
    return { outside, api, expire };
  }

  test("come from a client-credentials grant, and are renewed when the API refuses them", async () => {
    const { outside, api, expire } = await protectedApi();
    const tokenUrl = `${outside.issuer}/token`;
    const auth = { grant: "client_credentials", ...CLIENT, tokenUrl, tokenParams: { audience: api.url } };
    const { peer } = await open({ spec: asText(one({}, { servers: [{ url: api.url }] })), auth });
    expect([await peer.text("run"), await peer.text("run")]).toEqual([CLIENT.clientId, CLIENT.clientId]);
    expect(outside.count("client_credentials")).toBe(1);
    expire();
    expect([await peer.text("run"), outside.count("client_credentials")]).toEqual([CLIENT.clientId, 2]);
    const wrong = { spec: asText(one({})), url: api.url, auth: { ...auth, clientSecret: "wrong" } };
    expect(await fleet.api("POST", "/server-checks", wrong)).toMatchObject({ status: "needs-auth", tools: [] });
  });

  test("of each user's own are asked for in the call, and the tools are listed without them", async () => {
    const { outside, api } = await protectedApi({ redirects: [`${fleet.publicUrl}/oauth/callback`] });
    const auth = { grant: "authorization_code", account: "user", ...CLIENT, issuer: outside.issuer, scope: "read" };
    const server = await fleet.addServer({ spec: asText(one({})), url: api.url, auth });
    const [route, user] = [await fleet.addRoute([server], { prefix: false }), await Visitor.signedIn(fleet)];
    const { key } = await user.api("POST", "/keys", { name: "own", routes: [route.slug] });
    const peer = await clientOf(withToken(route, key));
    expect(await peer.text("run")).toContain(`/connect/${server.name}`);
    await user.connectAccount(server);
    expect(await peer.text("run")).toBe("alice");
  });

  test("in the description's URL serve the API at the same origin", async () => {
    const api = await apiWith({ "/spec": one({}) });
    const { peer } = await open({ spec: `http://ada:password@${api.host}/spec` });
    await peer.call("run");
    expect(api.requests.map(({ headers }) => headers.authorization)).toEqual(
      Array(2).fill(`Basic ${btoa("ada:password")}`),
    );
  });

  test("come from an account that is connected in a browser", async () => {
    const { outside, api } = await protectedApi({ redirects: [`${fleet.publicUrl}/oauth/callback`] });
    const auth = { grant: "authorization_code", account: "shared", ...CLIENT, issuer: outside.issuer, scope: "read" };
    const server = await fleet.addServer({ spec: asText(one({})), url: api.url, auth }, "needs-auth");
    expect((await (await Visitor.signedIn(fleet)).connectAccount(server)).status).toBe(201);
    await fleet.waitForStatus(server.name, "ready");
    expect(await (await clientOf(await fleet.addRoute([server], { prefix: false }))).text("run")).toBe("alice");
  });
});

test("fields beside a $ref add to it; a path's query is filled in; plain content is not quoted; a result loses the key", async () => {
  const api = await apiWith();
  const parameters = [{ name: "f", in: "query", content: { "text/plain": { schema: string } } }];
  const schemas = { Named: { type: "object", properties: { name: string }, required: ["name"] } };
  const requestBody = bodyOf({ ...ref("Named"), properties: { extra: string } });
  const spec = asText(one({ parameters, requestBody }, { path: "/s?q={q}", components: { schemas } }));
  const { peer } = await open({ spec, url: `${api.url}?api_key=SECRETKEY123&api-version=2024-01-01` });
  const text = await peer.text("run", { q: "a&b", f: "abc", name: "n", extra: "e" });
  expect(text).toContain("/s?api_key=********&api-version=2024-01-01&q=a%26b&f=abc");
});
