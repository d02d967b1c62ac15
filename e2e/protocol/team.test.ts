import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { TOTP } from "otpauth";
import { beforeAll, describe, expect, test } from "vitest";
import { CLIENT, serveProvider } from "../fixtures/outside-provider.mjs";
import { CLI } from "../support/fleet.mjs";
import {
  authorizationRequest,
  errorOf,
  ideOf,
  latestRefusal,
  OAUTH_ENV,
  signInFor,
  statusWith,
  withToken,
} from "../support/oauth.mjs";
import { follow } from "../support/raw.mjs";
import { stdioFixture } from "../support/servers.mjs";
import { PASSWORD, Visitor } from "../support/visitor.mjs";
import { clientOf, closedAfterTest, ownFleet, sharedFleet } from "../support/vitest.mjs";
import { refreshTokenGrant } from "openid-client";

const fleet = sharedFleet({ env: OAUTH_ENV });
let server, granted, withheld, admin;

beforeAll(async () => {
  server = await fleet.addServer(stdioFixture());
  [granted, withheld] = [
    await fleet.addRoute([server], { prefix: false }),
    await fleet.addRoute([server], { prefix: false }),
  ];
  admin = await Visitor.signedIn(fleet);
});

describe("a member", () => {
  test("sees and uses only the granted routes, by key, token and playground", async () => {
    const member = await Visitor.invited(fleet, { routes: [granted] });
    expect((await member.api("GET", "/routes")).items.map(({ slug }) => slug)).toEqual([granted.slug]);
    for (const part of ["", "/tools", "/catalog"])
      expect((await member.request("GET", `/routes/${withheld.slug}${part}`)).status).toBe(404);
    const call = { method: "tools/call", params: { name: "echo", arguments: { message: "hi" } } };
    const targets = [{ route: granted.slug }, { route: withheld.slug }, { server: server.name }];
    expect(
      await Promise.all(
        targets.map(async (target) => (await member.request("POST", "/playground", { ...call, ...target })).status),
      ),
    ).toEqual([200, 404, 403]);

    const { id, key } = await member.api("POST", "/keys", { name: "mine", routes: [granted.slug] });
    for (const overreach of [{ routes: [withheld.slug] }, { owner: null }, { owner: "admin@example.com" }]) {
      expect((await member.request("POST", "/keys", { name: "x", routes: [], ...overreach })).status).toBe(403);
      expect((await member.request("PATCH", `/keys/${id}`, overreach)).status).toBe(403);
    }
    const ide = await ideOf(fleet);
    const consent = await member.openConsent((await authorizationRequest(ide, { resource: withheld.url })).url);
    expect([
      (await member.api("GET", consent)).isAllowed,
      (await member.request("POST", consent, { decision: "approve" })).status,
    ]).toEqual([false, 403]);
    await expect(signInFor(member, ide, undefined, {}, { route: withheld.slug })).rejects.toThrow(
      "Choose one of your routes",
    );

    const tokens = await signInFor(member, ide, granted);
    expect(await statusWith(granted, key)).toBe(200);
    await fleet.api("PATCH", `/users/${member.id}`, { routes: [] });
    expect([await statusWith(granted, key), await errorOf(refreshTokenGrant(ide, tokens.refresh_token))]).toEqual([
      403,
      "invalid_grant",
    ]);
  });

  test("sees only their own keys, grants, sessions and calls", async () => {
    const [member, colleague] = [
      await Visitor.invited(fleet, { routes: [granted] }),
      await Visitor.invited(fleet, { routes: [granted] }),
    ];
    for (const one of [member, colleague]) {
      const { key } = await one.api("POST", "/keys", { name: one.email, routes: [granted.slug] });
      const tokens = await signInFor(one, await ideOf(fleet), granted);
      for (const token of [key, tokens])
        await (await clientOf(withToken(granted, token))).call("echo", { message: one.email });
    }
    for (const [path, count] of Object.entries({ "/keys": 1, "/grants": 1, "/sessions": 2, "/calls": 2 })) {
      const [own, theirs] = [await member.api("GET", path), await colleague.api("GET", path)];
      expect([own.items.length, JSON.stringify(own).includes(colleague.email)], path).toEqual([count, false]);
      const methods = {
        "/keys": ["GET", "PATCH", "DELETE"],
        "/grants": ["DELETE"],
        "/sessions": ["GET", "DELETE"],
        "/calls": ["GET"],
      }[path];
      for (const method of methods)
        expect(
          (await member.request(method, `${path}/${theirs.items[0].id}`, method === "PATCH" ? {} : undefined)).status,
        ).toBe(404);
    }
    expect(
      (await member.request("POST", `/keys/${(await colleague.api("GET", "/keys")).items[0].id}/rotate`)).status,
    ).toBe(404);
    expect((await member.api("GET", `/grants?user=${colleague.email}`)).items).toEqual([]);
    const { text } = await member.request("GET", "/calls.csv");
    expect([text.includes(member.email), text.includes(colleague.email)]).toEqual([true, false]);
  });

  test("who is disabled loses the console, its streams and their keys at once", async () => {
    const member = await Visitor.invited(fleet, { routes: [granted] });
    const { key } = await member.api("POST", "/keys", { name: "mine", routes: [granted.slug] });
    const body = JSON.stringify({ route: granted.slug, method: "tools/call", params: { name: "hang" } });
    const streams = [
      follow(await member.fetch("/api/v1/events")),
      follow(
        await member.fetch("/api/v1/playground", { method: "POST", body, headers: { accept: "text/event-stream" } }),
      ),
    ];
    await fleet.api("PATCH", `/users/${member.id}`, { enabled: false });
    await Promise.all(streams.map(({ ended }) => ended));
    const signIn = await member.signIn({ email: member.email, password: PASSWORD });
    expect([(await member.request("GET", "/routes")).status, await statusWith(granted, key), signIn]).toEqual([
      401,
      401,
      "credentials",
    ]);
  });
});

test("the last admin cannot be removed, disabled or demoted, and one who is only invited does not count", async () => {
  const { user } = await admin.api("GET", "/account");
  const invited = await fleet.api("POST", "/users", { email: "maybe@example.com", role: "admin" });
  for (const [method, body] of [["DELETE"], ["PATCH", { role: "member" }], ["PATCH", { enabled: false }]])
    expect((await admin.request(method, `/users/${user.id}`, body)).body.error.message).toContain("last admin");
  await fleet.api("DELETE", `/users/${invited.id}`);

  const second = await Visitor.invited(fleet, { role: "admin" });
  const demotions = await Promise.all(
    [user, second].map(({ id }) => fleet.request("PATCH", `/users/${id}`, { role: "member" })),
  );
  expect(demotions.map(({ status }) => status).sort()).toEqual([200, 409]);
  await fleet.api("PATCH", `/users/${user.id}`, { role: "admin" });
  await fleet.api("DELETE", `/users/${second.id}`);
});

test("an invitation link works once, and a new one replaces it", async () => {
  const { id, invitationUrl: first } = await fleet.api("POST", "/users", { email: " New@Example.com" });
  const { invitationUrl: second } = await fleet.api("POST", `/users/${id}/invitation`);
  const accept = (url) =>
    new Visitor(fleet).request("POST", "/invitation", {
      token: new URL(url).searchParams.get("token"),
      password: PASSWORD,
    });
  expect(await new Visitor(fleet).signIn({ email: "new@example.com", password: "" })).toBe("credentials");
  expect((await accept(first)).status).toBe(403);
  expect((await Promise.all([accept(second), accept(second)])).map(({ status }) => status).sort()).toEqual([200, 403]);
  expect((await fleet.request("POST", "/users", { email: "new@example.com" })).status).toBe(409);
});

test("a second factor is asked for once confirmed, each code works once, and reset-password clears it", async () => {
  const member = await Visitor.invited(fleet);
  const signIn = (code, password = PASSWORD) =>
    new Visitor(fleet).signIn({ email: member.email, password, ...(code && { code }) });
  expect((await member.request("POST", "/account/second-factor", { currentPassword: "wrong" })).status).toBe(400);
  const totp = new TOTP(await member.api("POST", "/account/second-factor", { currentPassword: PASSWORD }));
  expect(await signIn()).toBeUndefined();
  const [now, next] = [totp.generate(), totp.generate({ timestamp: Date.now() + 30_000 })];
  await member.api("POST", "/account/second-factor/confirm", { code: now });
  expect([
    await signIn(),
    await signIn(now),
    await signIn(next, "wrong"),
    await signIn(next),
    await signIn(next),
  ]).toEqual(["needs-code", "wrong-code", "credentials", undefined, "wrong-code"]);

  const reset = (email) =>
    promisify(execFile)(process.execPath, [CLI, "reset-password", email, "--data-dir", fleet.dataDir], {
      env: fleet.storeEnv,
    });
  const [, password] = /\n {2}(\S+)\n/.exec((await reset(member.email.toUpperCase())).stdout);
  expect([(await member.request("GET", "/account")).status, await signIn(), await signIn(undefined, password)]).toEqual(
    [401, "credentials", undefined],
  );
  await expect(reset("nobody@example.com")).rejects.toMatchObject({
    code: 1,
    stderr: "mcp-fleet: There is no user nobody@example.com.\n",
  });
});

test("single sign-on lets in the invited, by a verified address, and others only from the listed domains", async () => {
  const outside = await closedAfterTest(serveProvider({ redirects: [`${fleet.publicUrl}/api/auth/callback/sso`] }));
  const { sso } = await fleet.api("PATCH", "/settings", { sso: { issuer: outside.issuer, ...CLIENT } });
  expect(sso.clientSecret).toBe("********");
  async function signInAs(account, more) {
    Object.assign(outside, { account, email: undefined, emailVerified: true, ...more });
    const visitor = new Visitor(fleet);
    return (await visitor.signIn({}, "sso")) ?? (await visitor.api("GET", "/account")).user;
  }
  expect(await signInAs("carol")).toBe("not-invited");
  await fleet.api("POST", "/users", { email: "carol@example.com", routes: [granted.slug] });
  expect(await signInAs("carol", { emailVerified: false })).toBe("unverified");
  expect(await signInAs("carol")).toMatchObject({
    email: "carol@example.com",
    role: "member",
    hasSso: true,
    hasPassword: false,
  });
  expect(await signInAs("mallory", { email: "carol@example.com" })).toBe("not-invited");
  expect((await latestRefusal(fleet)).cause).toContain("carol@example.com has another id at the provider");
  const { id } = await signInAs("carol");
  await fleet.api("POST", `/users/${id}/invitation`);
  expect(await signInAs("carol-anew", { email: "carol@example.com" })).toMatchObject({ id });

  await fleet.api("PATCH", "/settings", { sso: { ...sso, signUpDomains: ["example.com"] } });
  expect(await signInAs("dave")).toMatchObject({ role: "member", routes: [] });
  expect(await signInAs("erin", { email: "erin@notexample.com" })).toBe("not-invited");
  await fleet.api("PATCH", "/settings", { sso: { clientSecret: "wrong" } });
  expect([typeof (await signInAs("dave")), (await latestRefusal(fleet)).cause]).toEqual([
    "string",
    expect.stringContaining("invalid_client"),
  ]);
});

test("single sign-on cannot be turned off while it is the admins' only way in, and is no way in once it is off", async () => {
  const own = await ownFleet({ env: OAUTH_ENV });
  const outside = await closedAfterTest(serveProvider({ redirects: [`${own.publicUrl}/api/auth/callback/sso`] }));
  const setSso = async (sso) => (await own.request("PATCH", "/settings", { sso })).status;
  const [first] = (await own.get("/users")).items;
  const removeFirst = async () => (await own.request("DELETE", `/users/${first.id}`)).status;
  await setSso({ issuer: outside.issuer, ...CLIENT });
  await own.api("POST", "/users", { email: "alice@example.com", role: "admin" });
  await new Visitor(own).signIn({}, "sso");
  expect([await setSso(null), await removeFirst()]).toEqual([200, 409]);
  await setSso({ issuer: outside.issuer, ...CLIENT });
  expect([await removeFirst(), await setSso(null)]).toEqual([204, 409]);
});
