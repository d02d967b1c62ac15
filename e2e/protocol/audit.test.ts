import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { TOTP } from "otpauth";
import { expect, test } from "vitest";
import { actionOf } from "@/lib/api/audited-request";
import { OPERATIONS } from "@/lib/api/operations";
import { WITHHELD } from "@/lib/contracts/mask";
import { CLIENT, serveProvider } from "../fixtures/outside-provider.mjs";
import { ADMIN } from "../support/browser.mjs";
import { rowsOf } from "../support/database.mjs";
import { ADMIN_TOKEN, CLI, temporaryDirectory } from "../support/fleet.mjs";
import { authorizationRequest, ideOf, OAUTH_ENV, selfRegister } from "../support/oauth.mjs";
import { PASSWORD, Visitor } from "../support/visitor.mjs";
import { closedAfterTest, ownFleet, sharedFleet } from "../support/vitest.mjs";

const fleet = sharedFleet({ env: OAUTH_ENV });
const OFF = { command: "none", enabled: false };

/** Oldest first. */
const trail = async (filter = {}, of = fleet) =>
  (await of.get(`/audit?${new URLSearchParams({ limit: 1000, ...filter })}`)).items.reverse();
const brief = (events) => events.map(({ action, actor, details }) => [action, actor.name, details.reason ?? "ok"]);

test("only what changes nothing, or is recorded elsewhere, opts out", () => {
  const unrecorded = OPERATIONS.filter((one) => one.method !== "GET" && !actionOf(one));
  expect(unrecorded.map(({ path }) => path)).toEqual([
    "/discover/refresh",
    "/install-previews",
    "/upgrade-previews",
    "/checks/{id}/run",
    "/routes/{slug}/rule-trials",
    "/playground",
    "/playground/answers/{id}",
    "/assistant",
  ]);
});

test("a change says who, from where, and which fields went from what to what", async () => {
  const admin = await Visitor.signedIn(fleet);
  const view = await admin.api("POST", "/servers", { name: "Docs", ...OFF, env: { KEPT: "1", GONE: "2" } });
  await admin.api("PATCH", "/servers/docs", {
    ...OFF,
    timeoutMs: view.timeoutMs,
    updatedAt: "ignored",
    isolation: "shared",
    args: ["--new"],
    env: { ...view.env, GONE: null, NEW: "3" },
  });
  await fleet.api("DELETE", "/servers/docs");
  const [created, updated, deleted] = await trail({ target: "docs" });
  expect(created).toMatchObject({ action: "server.create", actor: { name: ADMIN.email }, outcome: "ok" });
  expect(created.address).toContain("127.0.0.1");
  expect(updated.details).toEqual({
    set: { isolation: "shared", args: WITHHELD, "env.GONE": null, "env.NEW": WITHHELD },
    was: { isolation: "caller" },
  });
  expect(deleted).toMatchObject({ action: "server.delete", actor: { id: "admin-token" } });
  expect(await trail({ target: "docs", since: updated.time, until: deleted.time })).toContainEqual(updated);
  expect(await trail({ target: "docs", until: created.time })).toEqual([]);
});

test("refused changes are recorded, and the trail is closed to members", async () => {
  const member = await Visitor.invited(fleet);
  await member.request("PATCH", `/users/${member.id}`, { role: "admin" });
  await new Visitor(fleet).request("POST", "/signing-keys/rotate");
  expect(brief(await trail({ target: member.email }))).toEqual([
    ["user.create", "Admin token", "ok"],
    ["account.accept-invitation", member.email, "ok"],
    ["account.sign-in", member.email, "ok"],
    ["user.update", member.email, "forbidden"],
  ]);
  expect(brief(await trail({ action: "signing-key", outcome: "refused" }))).toEqual([
    ["signing-key.rotate", "Anonymous", "unauthorized"],
  ]);
  for (const path of ["/audit", "/audit.csv"]) expect((await member.request("GET", path)).status).toBe(403);
});

test("sign-ins, their failures, the second factor, a sign-out and reset-password are recorded", async () => {
  const member = await Visitor.invited(fleet);
  const { email } = member;
  const totp = new TOTP(await member.api("POST", "/account/second-factor", { currentPassword: PASSWORD }));
  await member.api("POST", "/account/second-factor/confirm", { code: totp.generate() });
  const other = new Visitor(fleet);
  await other.signIn({ email, password: "not it" });
  await other.signIn({ email, password: PASSWORD });
  await other.signIn({ email, password: PASSWORD, code: "x" });
  await other.signIn({ email, password: PASSWORD, code: totp.generate({ timestamp: Date.now() + 30_000 }) });
  await other.postForm("/api/auth/signout", await (await other.fetch("/api/auth/csrf")).json());
  await promisify(execFile)(process.execPath, [CLI, "reset-password", email, "--data-dir", fleet.dataDir], {
    env: fleet.storeEnv,
  });

  const events = (await trail({ search: email })).slice(3);
  expect(brief(events)).toEqual([
    ["account.second-factor.begin", email, "ok"],
    ["account.second-factor.confirm", email, "ok"],
    ["account.sign-in", "Anonymous", "wrong_password"],
    ["account.second-factor.ask", "Anonymous", "ok"],
    ["account.sign-in", "Anonymous", "wrong_code"],
    ["account.sign-in", email, "ok"],
    ["account.sign-out", email, "ok"],
    ["account.reset-password", "Command line", "ok"],
  ]);
  expect(events[5].details).toEqual({ method: "password", secondFactor: true });
});

test("single sign-on is recorded: refused, broken off, and as a sign-up", async () => {
  const outside = await closedAfterTest(serveProvider({ redirects: [`${fleet.publicUrl}/api/auth/callback/sso`] }));
  await fleet.api("PATCH", "/settings", { sso: { issuer: outside.issuer, ...CLIENT } });
  await new Visitor(fleet).signIn({}, "sso");
  await new Visitor(fleet).fetch("/api/auth/callback/sso?code=stale");
  await fleet.api("PATCH", "/settings", { sso: { signUpDomains: ["example.com"] } });
  await new Visitor(fleet).signIn({}, "sso");
  expect(brief((await trail({ action: "account" })).slice(-4))).toEqual([
    ["account.sign-in", "Anonymous", "not_invited"],
    ["account.sign-in", "Anonymous", "provider_error"],
    ["account.sign-up", "alice@example.com", "ok"],
    ["account.sign-in", "alice@example.com", "ok"],
  ]);
  expect((await trail({ action: "settings" })).at(-1).details).toEqual({
    set: { "sso.signUpDomains": ["example.com"] },
    was: { "sso.signUpDomains": [] },
  });
});

test("a client's registration, a denial, a consent and its revocation are recorded", async () => {
  const [admin, route] = [await Visitor.signedIn(fleet), await fleet.addRoute([])];
  const client = await ideOf(fleet, { client_name: "Scribe" });
  const { client_id: id } = client.clientMetadata();
  const resource = `${fleet.publicUrl}/mcp/${route.slug}`;
  for (const decision of ["deny", "approve"])
    await admin.consent((await authorizationRequest(client, { resource })).url, { decision });
  await fleet.api("DELETE", `/grants/${(await fleet.get("/grants")).items[0].id}`);
  expect(await trail({ target: "Scribe" })).toMatchObject([
    { action: "oauth-client.register", details: { id } },
    { action: "consent.deny", actor: { name: ADMIN.email }, details: { id, route: route.slug } },
    { action: "consent.approve", details: { route: route.slug, returnsTo: "http://127.0.0.1:9" } },
    { action: "grant.delete", details: { user: ADMIN.email, route: route.slug } },
  ]);
  await selfRegister(fleet, { redirect_uris: ["nonsense"] });
  await fleet.api("PATCH", "/settings", { oauth: { registration: "off" } });
  await selfRegister(fleet);
  await fleet.api("PATCH", "/settings", { oauth: { registration: "open" } });
  expect((await trail({ action: "oauth-client", outcome: "refused" })).map(({ details }) => details.reason)).toEqual([
    "invalid_redirect_uri",
    "access_denied",
  ]);
});

test("no secret reaches the table, wherever it was put and whether or not it was accepted", async () => {
  const S = "marker-s3cret";
  const url = `http://u:${S}@127.0.0.1:9/${S}?key=${S}`;
  const auth = { grant: "client_credentials", tokenUrl: url, clientId: S, clientSecret: S, tokenParams: { name: S } };
  const stdio = { ...OFF, command: S, args: [S], cwd: S, description: S, env: { name: S } };
  const remote = { enabled: false, url, headers: { role: S } };
  const route = await fleet.addRoute([]);
  const answers = [];
  for (const [method, path, body] of [
    ["POST", "/servers", { name: "local", ...stdio }],
    ["PATCH", "/servers/local", { args: [`${S}2`], env: { name: `${S}2` } }],
    ["POST", "/servers", { name: "remote", ...remote }],
    ["PATCH", "/servers/remote", { auth: { ...auth, tokenUrl: `http://127.0.0.1:9/${S}` } }],
    ["POST", "/import", { mcpServers: { imported: stdio } }],
    [
      "POST",
      "/model-providers",
      { name: "m", kind: "groq", model: "m", apiKey: S, baseUrl: `http://127.0.0.1:9/${S}` },
    ],
    ["POST", "/issuers", { name: "i", issuer: `http://127.0.0.1:9/${S}`, clientId: S, clientSecret: S }],
    ["PATCH", "/settings", { sso: { issuer: `http://127.0.0.1:9/${S}`, clientId: S, clientSecret: S } }],
    ["POST", "/oauth-clients", { client_name: "c", routes: [route.slug], extra_claims: { name: S } }],
    ["POST", `/keys/${route.keyId}/rotate`],
    ["POST", "/users", { email: "new@example.com" }],
    ["POST", "/settings/registration-token"],
  ])
    answers.push(await fleet.api(method, path, body));
  const refused = [
    ["POST", "/servers", { name: "remote", ...remote, auth }],
    ["POST", "/servers", { name: "bad", url, headers: { [`Authorization: ${S}`]: S }, [S]: 1 }],
    ["POST", "/servers", `{"name": ${S}`],
    ["DELETE", `/keys/${route.key}`],
    ["POST", "/setup", { token: S, email: "a@example.com", password: S }],
    ["POST", "/invitation", { token: S, password: S }],
    ["POST", "/account/password", { currentPassword: S, newPassword: S }],
    ["POST", "/connected-accounts", { query: `code=${S}` }],
  ];
  const since = new Date().toISOString();
  for (const request of refused) await fleet.request(...request);
  await new Visitor(fleet).signIn({ email: `${S}@typo`, password: S });
  expect(await trail({ outcome: "refused", since })).toHaveLength(refused.length + 1);

  const [client, rotated, user, { token }] = answers.slice(-4);
  const issued = [client.client_secret, rotated.key, route.key, user.invitationUrl.split("=")[1], token];
  const table = JSON.stringify(await rowsOf(fleet, "AuditEvent"));
  expect(table).toContain("auth.clientSecret");
  for (const secret of [S, ADMIN_TOKEN, ADMIN.password, PASSWORD, ...issued]) expect(table).not.toContain(secret);
});

test("the CSV export is filtered, holds no formula, and is recorded like the other exports", async () => {
  await selfRegister(fleet, { client_name: '=HYPERLINK("x")' });
  const { text } = await fleet.request("GET", "/audit.csv?search=hyperlink");
  expect(text.trim().split("\r\n")).toEqual([
    "time,actor,actor_id,address,action,target,outcome,details",
    expect.stringContaining(`"oauth-client.register","'=HYPERLINK(""x"")","ok"`),
  ]);
  await fleet.get("/export");
  await fleet.request("GET", "/calls.csv");
  await fleet.api("POST", "/import?dryRun=true", { mcpServers: { dry: OFF } });
  expect((await trail()).slice(-3).map(({ action }) => action)).toEqual([
    "audit.export",
    "config.export",
    "call.export",
  ]);
});

test("--config and the set-up are recorded, and the count of a flood is written at shutdown", async () => {
  const file = join(temporaryDirectory(), "config.json");
  writeFileSync(file, JSON.stringify({ mcpServers: { docs: OFF } }));
  const own = await ownFleet({ args: ["--config", file] });
  await own.api("POST", "/setup", { token: /token=(\S+)/.exec(own.output)[1], ...ADMIN });
  for (let count = 0; count < 35; count++) await new Visitor(own).request("DELETE", "/servers/docs");
  await own.stop();
  await own.start();
  expect((await trail({}, own)).filter(({ action }) => action !== "server.delete")).toMatchObject([
    { action: "config.apply", target: file, details: { "servers.create": ["docs"] } },
    { action: "account.set-up", actor: { name: ADMIN.email } },
    { action: "audit.omit", details: { minor: 5 } },
    { action: "config.apply" },
  ]);
});
