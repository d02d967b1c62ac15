// OAuth toward servers, with a separate oidc-provider as their provider.
import { once } from "node:events";
import { createServer, request as forward } from "node:http";
import { createRemoteJWKSet, exportJWK, exportPKCS8, generateKeyPair, jwtVerify } from "jose";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { CLIENT, serveProtected, serveProvider } from "../fixtures/outside-provider.mjs";
import { ALL_CAPABILITIES } from "../support/clients.mjs";
import { storedText } from "../support/database.mjs";
import { ideOf, OAUTH_ENV, signInFor, withToken } from "../support/oauth.mjs";
import { sendModern } from "../support/raw.mjs";
import { Visitor } from "../support/visitor.mjs";
import { clientOf, closedAfterTest, ON_TWO_NODES, ownFleet, remoteFixture, sharedFleet } from "../support/vitest.mjs";

const fleet = sharedFleet({ env: OAUTH_ENV });
let admin;
beforeAll(async () => void (admin = await Visitor.signedIn(fleet)));

async function stage(auth, { status = "ready", provider, remote, on = fleet, allows = true } = {}) {
  const outside = await closedAfterTest(
    serveProvider({ trusts: on.publicUrl, redirects: [`${on.publicUrl}/oauth/callback`], ...provider }),
  );
  const upstream = await closedAfterTest(serveProtected(outside, remote));
  await on.api("PATCH", "/settings", { oauth: { allowedHosts: allows ? [outside.host] : [] } });
  const server = await on.addServer(
    { url: upstream.url, auth: typeof auth === "function" ? auth(outside, upstream) : auth },
    status,
  );
  onTestFinished(() => on.request("DELETE", `/servers/${server.name}`).catch(() => {}));
  return { outside, upstream, server, route: await on.addRoute([server], { prefix: false }) };
}

async function keyOf(user, route) {
  const { key } = await user.api("POST", "/keys", { name: "own", routes: [route.slug] });
  return withToken(route, key);
}

/** Whom the server took the call to be from. */
async function subjectOf(peer) {
  const { authorization } = (await peer.json("inspect")).headers;
  return JSON.parse(Buffer.from(authorization.split(".")[1], "base64url")).sub;
}

const SHARED = { grant: "authorization_code", account: "shared" };

describe("a shared account", () => {
  test.each([
    ["a legacy server", { era: "legacy" }],
    ["a modern server", { era: "modern" }],
    ["an HTTP+SSE server", { era: "legacy", transport: "sse" }],
  ])("on %s: discovery, registration and one sign-in serve everyone", async (_kind, remote) => {
    const { server, route, upstream } = await stage(SHARED, { status: "needs-auth", remote });
    expect(server.error).toContain("Its shared account has not been connected.");
    expect((await admin.connectAccount(server)).body).toMatchObject({ status: "connected", isShared: true });
    await fleet.waitForStatus(server.name, "ready");
    expect(await (await clientOf(route)).text("echo", { message: "hello" })).toBe("hello");
    expect(upstream.seen.at(-1)).toMatchObject({ sub: "alice", scope: "read", aud: upstream.url });
  });

  test("a provider with no CORS and no registration works with the admin's client id", async () => {
    const { server } = await stage(SHARED, { status: "needs-auth", provider: { registration: false } });
    const refused = await admin.request("POST", `/connected-accounts/${server.name}/sign-in`);
    expect(refused.body.error.message).toContain(`Register ${fleet.publicUrl}/oauth/callback there`);
    await fleet.api("PATCH", `/servers/${server.name}`, { auth: CLIENT });
    expect((await admin.connectAccount(server)).status).toBe(201);
    await fleet.waitForStatus(server.name, "ready");
  });

  test.runIf(ON_TWO_NODES)("callers on two nodes whose token expires cause one refresh", async () => {
    const { server, route, upstream, outside } = await stage(SHARED, { status: "needs-auth" });
    await admin.connectAccount(server);
    await fleet.waitForStatus(server.name, "ready");
    const peers = [];
    for (const node of fleet.nodes) peers.push(await clientOf(fleet.at(node, await fleet.addKey(route))));
    await Promise.all(peers.map(subjectOf));
    for (const refreshes of [1, 2, 3]) {
      upstream.refused.add(upstream.tokens.at(-1));
      expect(await Promise.all(peers.map(subjectOf))).toEqual(["alice", "alice"]);
      expect(outside.count("refresh_token")).toBe(refreshes);
    }
  });

  test("ten calls on an expired token cause one refresh, and all succeed; a revoked grant asks for a new sign-in", async () => {
    const { server, route, upstream, outside } = await stage(SHARED, { status: "needs-auth" });
    await admin.connectAccount(server);
    await fleet.waitForStatus(server.name, "ready");
    const peers = await Promise.all([route, await fleet.addKey(route)].map((holder) => clientOf(holder)));
    await peers[0].call("echo", { message: "warm" });
    upstream.refused.add(upstream.tokens.at(-1));
    const messages = Array.from({ length: 10 }, (_none, at) => `call ${at}`);
    expect(await Promise.all(messages.map((message, at) => peers[at % 2].text("echo", { message })))).toEqual(messages);
    expect(outside.count("refresh_token")).toBe(1);

    upstream.refused.add(upstream.tokens.at(-1));
    outside.isDown = true;
    await expect(peers[0].call("echo", { message: "x" })).rejects.toThrow("Its provider gave no token");
    outside.isDown = false;
    await expect.poll(() => peers[0].text("echo", { message: "back" }).catch(String)).toBe("back");

    upstream.refused.add(upstream.tokens.at(-1));
    await outside.revokeLastGrant();
    await expect(peers[0].call("echo", { message: "x" })).rejects.toThrow("Its shared account");
    await fleet.waitForStatus(server.name, "needs-auth");
  });

  test("a provider's passing error keeps the account; if it has forgotten our client, we register anew", async () => {
    const { server, route, upstream, outside } = await stage(SHARED, { status: "needs-auth" });
    await admin.connectAccount(server);
    await fleet.waitForStatus(server.name, "ready");
    const peer = await clientOf(route);
    const statusAfter = async (tokenError) => {
      upstream.refused.add(upstream.tokens.at(-1));
      outside.tokenError = tokenError;
      const asked = () => outside.paths.filter((path) => path === "/token").length;
      const before = asked();
      await expect.poll(() => peer.call("echo", { message: "x" }).then(asked, asked)).toBeGreaterThan(before);
      outside.tokenError = undefined;
      return (await admin.api("GET", "/connected-accounts")).items.find((one) => one.server === server.name).status;
    };
    expect(await statusAfter({ status: 429, error: "too_many_requests" })).toBe("connected");
    expect(await statusAfter({ status: 400, error: "invalid_request" })).toBe("connected");
    expect(await statusAfter({ status: 401, error: "invalid_client" })).toBe("not-connected");
    await admin.connectAccount(server);
    expect(outside.paths.filter((path) => path === "/reg")).toHaveLength(2);
  });

  test("tokens are renewed before they expire, outlive a restart, and show nowhere", async () => {
    const own = await ownFleet({ env: OAUTH_ENV });
    const { server, route, upstream, outside } = await stage(
      { ...SHARED, ...CLIENT, clockSkewSeconds: 3600 },
      { status: "needs-auth", on: own, provider: { seconds: 4 } },
    );
    await (await Visitor.signedIn(own)).connectAccount(server);
    await own.waitForStatus(server.name, "ready");
    await own.stop();
    await own.start();
    const peer = await clientOf(route);
    await expect
      .poll(() => peer.call("inspect").then(() => outside.count("refresh_token")), { interval: 200 })
      .toBeGreaterThan(0);

    const { id } = (await own.get("/calls?limit=1")).items[0];
    const shown = await Promise.all(
      [`/calls/${id}`, "/servers", "/export", `/servers/${server.name}/log`].map((path) => own.get(path)),
    );
    await own.stop();
    const everything = JSON.stringify(shown) + own.output + (await storedText(own));
    expect([CLIENT.clientSecret, ...upstream.tokens].filter((secret) => everything.includes(secret))).toEqual([]);
  });

  test("an answer with another issuer or state, or in someone else's hands, connects nothing", async () => {
    const { server, outside } = await stage(SHARED, { status: "needs-auth" });
    expect(
      (await admin.connectAccount(server, (query) => query.set("iss", "https://evil.example"))).body.error.message,
    ).toContain('"iss"');
    expect((await admin.connectAccount(server, (query) => query.set("state", "other"))).status).toBe(404);
    let query;
    await admin.connectAccount(server, (given) => ((query = String(given)), given.delete("state")));
    expect((await fleet.request("POST", "/connected-accounts", { query })).status).toBe(404);
    outside.denies = true;
    expect((await admin.connectAccount(server)).body.error.message).toContain("access_denied");
    expect(outside.tokenRequests).toEqual([]);
  });

  test("at a provider that takes only metadata documents, a gateway on HTTPS is known by its own", async () => {
    const own = await ownFleet({ env: { FLEET_PUBLIC_URL: "https://mcp.example.com" } });
    const json = (response, body) =>
      void response.writeHead(200, { "content-type": "application/json" }).end(JSON.stringify(body));
    const upstream = await remoteFixture({
      guard({ url, headers }, response) {
        const issuer = `http://${headers.host}`;
        const endpoints = { authorization_endpoint: `${issuer}/authorize`, token_endpoint: `${issuer}/token` };
        const supports = {
          response_types_supported: ["code"],
          code_challenge_methods_supported: ["S256"],
          client_id_metadata_document_supported: true,
        };
        if (url === "/.well-known/oauth-authorization-server") json(response, { issuer, ...endpoints, ...supports });
        else response.writeHead(url === "/mcp" ? 401 : 404).end();
      },
    });
    const { name } = await own.addServer({ url: upstream.url, auth: SHARED }, "needs-auth");
    const { searchParams } = new URL((await own.api("POST", `/connected-accounts/${name}/sign-in`)).authorizationUrl);
    const document = await (await fetch(`${own.url}/oauth/client.json`)).json();
    expect(document).toMatchObject({
      client_id: searchParams.get("client_id"),
      redirect_uris: [searchParams.get("redirect_uri")],
    });
    expect(document.client_id).toBe("https://mcp.example.com/oauth/client.json");
  });

  test("a token is not sent to the server's new address", async () => {
    const { server } = await stage(SHARED, { status: "needs-auth" });
    await admin.connectAccount(server);
    const elsewhere = await remoteFixture();
    await fleet.api("PATCH", `/servers/${server.name}`, { url: elsewhere.url });
    const route = await fleet.addRoute([await fleet.waitForStatus(server.name, "ready")], { prefix: false });
    expect((await (await clientOf(route)).json("inspect")).headers.authorization).toBeUndefined();
  });

  test("a provider at a private address is not contacted until an admin allows it", async () => {
    const { server, outside } = await stage(SHARED, { status: "needs-auth", allows: false });
    const { body } = await admin.request("POST", `/connected-accounts/${server.name}/sign-in`);
    expect([body.error.message, outside.paths]).toEqual([
      expect.stringContaining(`add ${outside.host} to the allowed hosts`),
      [],
    ]);
    await fleet.api("PATCH", `/servers/${server.name}`, { auth: { issuer: outside.issuer } });
    expect((await admin.connectAccount(server)).status).toBe(201);
  });
});

describe("an account for each user", () => {
  test("each calls as themselves, and who has none gets a link", async () => {
    const { server, route, outside } = await stage({ grant: "authorization_code" }, { status: "needs-auth" });
    await admin.connectAccount(server);
    await fleet.waitForStatus(server.name, "ready");
    const member = await Visitor.invited(fleet, { routes: [route] });
    const link = `${fleet.publicUrl}/connect/${server.name}`;
    const holder = withToken(route, await signInFor(member, await ideOf(fleet), route));
    const [plain, linking] = [await clientOf(holder), await clientOf(holder, { capabilities: ALL_CAPABILITIES })];
    expect(await plain.call("inspect")).toMatchObject({
      isError: true,
      content: [{ text: expect.stringContaining(link) }],
    });
    await expect(linking.call("inspect")).rejects.toMatchObject({
      code: -32042,
      data: { elicitations: [{ mode: "url", url: link }] },
    });
    const { result } = await sendModern(holder, "tools/call", { name: "inspect" }, { capabilities: ALL_CAPABILITIES });
    expect(Object.values(result.inputRequests)).toMatchObject([{ params: { url: link } }]);
    await expect((await clientOf(route)).call("inspect")).rejects.toThrow("belongs to no user");
    expect((await fleet.get(`/servers/${server.name}`)).status).toBe("ready");

    outside.account = "bob";
    await member.connectAccount(server);
    const peers = [plain, await clientOf(await keyOf(member, route)), await clientOf(await keyOf(admin, route))];
    expect(await Promise.all(peers.map(subjectOf))).toEqual(["bob", "bob", "alice"]);
    await member.api("DELETE", `/connected-accounts/${server.name}`);
    expect([
      (await plain.call("inspect")).isError,
      await subjectOf(peers[2]),
      outside.paths.includes("/token/revocation"),
    ]).toEqual([true, "alice", true]);
    expect(
      (await (await Visitor.invited(fleet)).request("POST", `/connected-accounts/${server.name}/sign-in`)).status,
    ).toBe(404);
  });

  test("hybrid: the machine's token reads the catalog, and only the user's makes calls, with more scope on demand", async () => {
    const { server, route, upstream } = await stage({ grant: "hybrid", ...CLIENT });
    const peer = await clientOf(await keyOf(admin, route));
    expect([(await peer.toolNames()).includes("echo"), (await peer.call("inspect")).isError]).toEqual([true, true]);
    expect(new Set(upstream.seen.map(({ sub }) => sub))).toEqual(new Set([CLIENT.clientId]));
    await admin.connectAccount(server);
    expect(await subjectOf(peer)).toBe("alice");

    upstream.scope = "write";
    expect(await peer.text("inspect")).toContain("lacks the scope write");
    expect((await admin.connectAccount(server)).body.scope.split(" ")).toEqual(
      expect.arrayContaining(["read", "write"]),
    );
    expect(await subjectOf(peer)).toBe("alice");
  });

  test("cannot be combined with a shared connection", async () => {
    const { body } = await fleet.request("POST", "/servers", {
      name: "x",
      url: "http://127.0.0.1:9/",
      isolation: "shared",
      auth: { grant: "authorization_code" },
    });
    expect(body.error.fields).toHaveProperty("isolation");
  });
});

describe("grants without a browser", () => {
  // Each node gets a token of its own.
  test.skipIf(ON_TWO_NODES)(
    "client credentials with a token URL, extra parameters and a proxy; one token serves all",
    async () => {
      const proxied = [];
      const proxy = createServer((request, response) => {
        proxied.push(new URL(request.url).pathname);
        const onward = forward(request.url, { method: request.method, headers: request.headers }, (answer) =>
          answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
        );
        request.pipe(onward.on("error", () => response.destroy()));
      });
      await once(proxy.listen(0, "127.0.0.1"), "listening");
      onTestFinished(() => void proxy.close().closeAllConnections());
      const auth = ({ issuer }, { url }) => ({
        grant: "client_credentials",
        ...CLIENT,
        tokenUrl: `${issuer}/token`,
        scope: "read",
        tokenParams: { audience: url },
        proxy: `http://127.0.0.1:${proxy.address().port}`,
      });
      const { route, outside, upstream, server } = await stage(auth, { allows: false });
      const peer = await clientOf(route);
      expect([await subjectOf(peer), outside.tokenRequests]).toEqual([
        CLIENT.clientId,
        [{ grant_type: "client_credentials", scope: "read", audience: upstream.url }],
      ]);
      expect(new Set(proxied)).toEqual(new Set(["/token", "/mcp"]));

      upstream.refused.add(upstream.tokens.at(-1));
      await Promise.all(Array.from({ length: 10 }, () => subjectOf(peer)));
      expect(outside.count("client_credentials")).toBe(2);
      upstream.scope = "write";
      await subjectOf(peer);
      expect(upstream.seen.at(-1).scope).toBe("read write");

      const path = `/servers/${server.name}`;
      expect(
        (await fleet.api("PATCH", path, { ...(await fleet.get(path)), description: "edited" })).auth.clientSecret,
      ).toBe("********");
      expect((await fleet.api("POST", "/import", await fleet.get("/export"))).servers).toMatchObject([
        { action: "unchanged" },
      ]);
      await fleet.api("PATCH", path, { auth: { clientSecret: "wrong" } });
      expect((await fleet.waitForStatus(server.name, "needs-auth")).error).toContain("invalid_client");
    },
  );

  test("client credentials with a private key, by discovery", async () => {
    const { privateKey, publicKey } = await generateKeyPair("ES256", { extractable: true });
    const client = {
      client_id: "keyed",
      token_endpoint_auth_method: "private_key_jwt",
      jwks: { keys: [await exportJWK(publicKey)] },
      grant_types: ["client_credentials"],
      response_types: [],
    };
    const { route } = await stage(
      { grant: "client_credentials", clientId: "keyed", privateKey: await exportPKCS8(privateKey) },
      { provider: { clients: [client] } },
    );
    expect(await subjectOf(await clientOf(route))).toBe("keyed");
  });

  test.each([
    ["jwt_bearer", "shared", "service-account"],
    ["jwt_bearer", "user", "admin@example.com"],
    ["token_exchange", "user", "admin@example.com"],
  ])("%s for a %s account presents our own assertion, never the client's token", async (grant, account, subject) => {
    const { route, outside } = await stage({ grant, account, subject: "service-account", ...CLIENT });
    const tokens = await signInFor(admin, await ideOf(fleet), route);
    expect(await subjectOf(await clientOf(withToken(route, tokens)))).toBe(subject);
    expect(JSON.stringify(outside.tokenRequests)).not.toContain(tokens.access_token);
  });

  test("a signed header tells the server who calls", async () => {
    const upstream = await remoteFixture();
    const route = await fleet.addPassThrough({ url: upstream.url, auth: { grant: "signed_header" } });
    const keys = createRemoteJWKSet(new URL(`${fleet.url}/oauth/jwks`));
    const identityOf = async (holder) => {
      const { headers } = await (
        await clientOf({ ...holder, headers: { ...holder.headers, "x-fleet-identity": "forged" } })
      ).json("inspect");
      return (
        await jwtVerify(headers["x-fleet-identity"], keys, {
          issuer: `${fleet.publicUrl}/oauth`,
          audience: upstream.url,
        })
      ).payload;
    };
    expect(await identityOf(await keyOf(admin, route))).toMatchObject({
      email: "admin@example.com",
      caller: { kind: "key", name: "own" },
    });
    expect((await identityOf(route)).sub).toBe(`key:${route.keyId}`);
  });

  test.each([
    [{ clientId: "x" }, "auth.grant"],
    [{ grant: "password" }, "auth.grant"],
    [{ grant: "client_credentials", clientId: "x" }, "auth.clientSecret"],
    [{ grant: "client_credentials", clientId: "x", privateKey: "nonsense" }, "auth.privateKey"],
    [{ grant: "client_credentials", clientId: "x", clientSecret: "********" }, "auth.clientSecret"],
    [{ grant: "authorization_code", tokenParams: { redirect_uri: "x" } }, "auth.tokenParams.redirect_uri"],
    [{ grant: "authorization_code", authorizationUrl: "javascript:alert(1)" }, "auth.authorizationUrl"],
  ])("%j is refused at %s", async (auth, field) => {
    const { body } = await fleet.request("POST", "/servers", { name: "x", url: "http://127.0.0.1:9/", auth });
    expect(Object.keys(body.error.fields)).toEqual([field]);
  });
});
