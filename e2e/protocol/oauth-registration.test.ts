import { once } from "node:events";
import { request } from "node:http";
import * as openid from "openid-client";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import {
  authorizationRequest,
  configure,
  errorOf,
  ideOf,
  latestRefusal,
  machineOf,
  OAUTH_ENV,
  selfRegister,
  signInFor,
  statusWith,
} from "../support/oauth.mjs";
import { CERTIFICATE_FILE, serveDocuments } from "../support/tls.mjs";
import { Visitor } from "../support/visitor.mjs";
import { closedAfterTest, ownFleet, sharedFleet } from "../support/vitest.mjs";

const fleet = sharedFleet({ env: { ...OAUTH_ENV, NODE_EXTRA_CA_CERTS: CERTIFICATE_FILE } });
let route, admin, issuer;

beforeAll(async () => {
  [route, admin, issuer] = [await fleet.addRoute([]), await Visitor.signedIn(fleet), `${fleet.publicUrl}/oauth`];
});

async function setPolicy(oauth) {
  const before = (await fleet.get("/settings")).oauth;
  await fleet.api("PATCH", "/settings", { oauth });
  onTestFinished(() => fleet.api("PATCH", "/settings", { oauth: before }));
}

const CURSOR = [
  "http://localhost:8787/callback",
  "https://www.cursor.com/agents/mcp/oauth/callback",
  "cursor://anysphere.cursor-mcp/oauth/callback",
];

test.each([
  ["Claude Code", ["http://localhost/callback"], ["http://localhost:51234/callback"]],
  ["Claude Desktop", ["https://claude.ai/api/mcp/auth_callback", "https://claude.com/api/mcp/auth_callback"]],
  ["Cursor", CURSOR],
  [
    "VS Code",
    ["http://127.0.0.1:33418", "https://vscode.dev/redirect"],
    ["http://127.0.0.1:33418", "http://127.0.0.1:33418/", "http://127.0.0.1:5000/", "https://vscode.dev/redirect"],
  ],
  ["VS Code, with a slash", ["http://127.0.0.1:33418/"], ["http://127.0.0.1:33418"]],
  ["Codex", ["http://127.0.0.1:1455/callback/Ab3_x"], ["http://127.0.0.1:40000/callback/Ab3_x"]],
  ["Gemini CLI", ["http://localhost:7777/oauth/callback"], ["http://localhost:39001/oauth/callback"]],
  ["Cline", ["http://127.0.0.1:1456/mcp/oauth/callback"]],
])("the redirects of %s get a code that can be redeemed", async (_client, registered, used = registered) => {
  const ide = await ideOf(fleet, { redirect_uris: registered, application_type: "web" });
  for (const redirect_uri of used) {
    const code_verifier = openid.randomPKCECodeVerifier();
    const { url } = await authorizationRequest(ide, {
      resource: route.url,
      redirect_uri,
      code_challenge: await openid.calculatePKCECodeChallenge(code_verifier),
    });
    const back = await admin.consent(url);
    expect(back.href.split("?")[0]).toBe(new URL(redirect_uri).href);
    const tokens = await openid.genericGrantRequest(ide, "authorization_code", {
      code: back.searchParams.get("code"),
      code_verifier,
      redirect_uri,
    });
    expect(await statusWith(route, tokens)).toBe(200);
  }
});

test.each([
  "javascript:alert(1)",
  "data:text/html,x",
  "file:///etc/passwd",
  "http://example.com/callback",
  "https://a.example/#x",
])("the redirect %s cannot be registered, by a client or by an admin", async (uri) => {
  expect(await selfRegister(fleet, { redirect_uris: [...CURSOR, uri] })).toMatchObject({
    status: 400,
    error: "invalid_redirect_uri",
  });
  expect((await fleet.request("POST", "/oauth-clients", { redirect_uris: [uri] })).body.error.fields).toHaveProperty(
    "redirect_uris",
  );
});

test("unsupported grant types are dropped, and registering gives no access", async () => {
  const client = await selfRegister(fleet, {
    grant_types: ["authorization_code", "implicit", "password", "client_credentials"],
    response_types: ["code", "token"],
    token_endpoint_auth_method: "client_secret_basic",
    logo_uri: "",
    scope: "everything",
    routes: [route.slug],
    access_token_lifetime: 86_400,
  });
  expect(client).toMatchObject({
    status: 201,
    grant_types: ["authorization_code", "client_credentials"],
    response_types: ["code"],
  });
  const saved = await fleet.get(`/oauth-clients/${client.client_id}`);
  expect([saved.source, saved.routes, saved.scope, saved.access_token_lifetime, saved.client_secret]).toEqual([
    "self",
    [],
    undefined,
    undefined,
    undefined,
  ]);
  expect(await errorOf(openid.clientCredentialsGrant(await configure(issuer, client), { resource: route.url }))).toBe(
    "invalid_target",
  );
});

test("a client reads, updates and deletes its registration with its own token only", async () => {
  const [client, stranger] = [await selfRegister(fleet), await selfRegister(fleet)];
  const tokens = await signInFor(admin, await configure(issuer, client), route);
  const manage = (method, body, { registration_access_token: token } = client) =>
    fetch(client.registration_client_uri, {
      method,
      headers: { authorization: `Bearer ${token}`, "content-type": "application/json" },
      body: body && JSON.stringify(body),
    });
  expect((await manage("GET", undefined, stranger)).status).toBe(401);
  const { client_id, redirect_uris, token_endpoint_auth_method } = await (await manage("GET")).json();
  expect(
    (await manage("PUT", { client_id, redirect_uris, token_endpoint_auth_method, client_name: "Renamed" })).status,
  ).toBe(200);
  expect((await fleet.get(`/oauth-clients/${client_id}`)).client_name).toBe("Renamed");
  expect((await manage("DELETE")).status).toBe(204);
  expect([(await manage("GET")).status, await statusWith(route, tokens)]).toEqual([401, 401]);
});

test.each([
  ["rotates its secret", (id) => fleet.api("POST", `/oauth-clients/${id}/rotate`)],
  ["edits it", (id) => fleet.api("PATCH", `/oauth-clients/${id}`, { client_name: "Ours now" })],
])("a client cannot manage itself once an admin %s", async (_what, change) => {
  const client = await selfRegister(fleet, { token_endpoint_auth_method: "client_secret_basic" });
  const headers = { authorization: `Bearer ${client.registration_access_token}` };
  await change(client.client_id);
  expect((await fetch(client.registration_client_uri, { headers })).status).toBe(401);
});

test("registration can need a token, or be off", async () => {
  const advertised = async () => (await fetch(`${fleet.url}/.well-known/oauth-authorization-server/oauth`)).json();
  await setPolicy({ registration: "token" });
  expect((await selfRegister(fleet, {}, { authorization: "Bearer guess" })).status).toBe(401);
  const { token } = await fleet.api("POST", "/settings/registration-token");
  expect([
    (await selfRegister(fleet)).status,
    (await selfRegister(fleet, {}, { authorization: `Bearer ${token}` })).status,
  ]).toEqual([401, 201]);
  expect(await advertised()).not.toHaveProperty("client_id_metadata_document_supported");

  await fleet.api("PATCH", "/settings", { oauth: { registration: "off" } });
  expect((await selfRegister(fleet, {}, { authorization: `Bearer ${token}` })).status).toBe(403);
  expect(await advertised()).not.toHaveProperty("registration_endpoint");
  for (const path of ["register/", "Register", "/register", "%72egister", "./register", "register#x", "register\\?#"]) {
    // Not by fetch, which tidies the path.
    const options = { path: `/oauth/${path}`, method: "POST", headers: { "content-type": "application/json" } };
    const [response] = await once(
      request(fleet.url, options).end(JSON.stringify({ redirect_uris: CURSOR })),
      "response",
    );
    expect(response.resume().statusCode, path).toBeGreaterThanOrEqual(400);
  }
});

test("registration is rate-limited", async () => {
  const own = await ownFleet();
  await own.api("PATCH", "/settings", { oauth: { registrationsPerHour: 2 } });
  expect([
    (await selfRegister(own)).status,
    (await selfRegister(own)).status,
    (await selfRegister(own)).status,
  ]).toEqual([201, 201, 429]);
});

test("a client is known by its metadata document, which is fetched from a private address only if that is allowed", async () => {
  const site = await closedAfterTest(serveDocuments());
  const client_id = `${site.url}/client.json`;
  site.documents["/client.json"] = {
    client_id,
    client_name: "Documented",
    redirect_uris: ["http://127.0.0.1/callback"],
    token_endpoint_auth_method: "none",
  };
  const ide = await configure(issuer, { client_id });
  await expect(signInFor(admin, ide, route)).rejects.toThrow("invalid_client");
  expect([site.requested, (await latestRefusal(fleet)).cause]).toEqual([
    [],
    expect.stringContaining("is a private address"),
  ]);

  await setPolicy({ allowedHosts: [site.host] });
  const { url } = await authorizationRequest(ide, { resource: route.url });
  expect((await admin.api("GET", await admin.openConsent(url))).client).toEqual({
    name: "Documented",
    isVerified: false,
    host: site.host,
  });
  const tokens = await openid.refreshTokenGrant(ide, (await signInFor(admin, ide, route)).refresh_token);
  expect(await statusWith(route, tokens)).toBe(200);
  const path = `/oauth-clients/${encodeURIComponent(client_id)}`;
  expect(await fleet.get(path)).toMatchObject({ source: "document", grants: 1 });
  await fleet.api("PATCH", "/settings", { oauth: { registration: "off" } });
  await fleet.api("DELETE", path);
  expect(await statusWith(route, tokens)).toBe(401);
  await expect(signInFor(admin, ide, route)).rejects.toThrow("invalid_client");
});

test("a secret is shown once; rotating it, or taking a route away, ends the machine's tokens", async () => {
  const machine = await machineOf(fleet, [route]);
  const path = `/oauth-clients/${machine.client.client_id}`;
  const first = await openid.clientCredentialsGrant(machine);
  const answers = [
    await fleet.get(path),
    await fleet.get("/oauth-clients"),
    await fleet.api("PATCH", path, { ...(await fleet.get(path)), client_name: "Renamed" }),
  ];
  expect(JSON.stringify(answers)).not.toContain(machine.client.client_secret);
  expect(await statusWith(route, first)).toBe(200);

  const rotated = await configure(issuer, await fleet.api("POST", `${path}/rotate`));
  expect([await statusWith(route, first), await errorOf(openid.clientCredentialsGrant(machine))]).toEqual([
    401,
    "invalid_client",
  ]);
  const second = await openid.clientCredentialsGrant(rotated);
  await fleet.api("PATCH", path, { routes: [] });
  expect(await statusWith(route, second)).toBe(401);
  expect((await fleet.request("PATCH", path, { token_endpoint_auth_method: "none" })).body.error.fields).toHaveProperty(
    "token_endpoint_auth_method",
  );
});
