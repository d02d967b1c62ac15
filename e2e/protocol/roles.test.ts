// Who may do what in the admin API: each role, and each kind of token.
import { describe, expect, test } from "vitest";
import { ADMIN_TOKEN, until } from "../support/fleet.mjs";
import { ideOf, OAUTH_ENV, signInFor } from "../support/oauth.mjs";
import { follow } from "../support/raw.mjs";
import { stdioFixture } from "../support/servers.mjs";
import { PASSWORD, Visitor } from "../support/visitor.mjs";
import { clientOf, sharedFleet } from "../support/vitest.mjs";

const fleet = sharedFleet({ env: OAUTH_ENV });

const listed = (text) => text.split(/,\s+/);
// Written out, so that opening an operation to more people takes a change here too.
const OPEN_TO_ALL = listed("POST /setup, POST /invitation, GET /openapi.json, GET /config.schema.json");
const OWN_ACCOUNT = listed(
  `GET /account, POST /account/password, POST /account/second-factor, POST /account/second-factor/confirm,
  POST /account/second-factor/remove, GET /account/terminals, POST /account/terminals, DELETE /account/terminals`,
);
const READ_BY_MEMBERS = listed(
  `GET /about, GET /status, GET /events, GET /routes, GET /routes/{slug}, GET /routes/{slug}/listed-tools,
  GET /routes/{slug}/tool-summary, GET /routes/{slug}/tools, GET /routes/{slug}/catalog, GET /keys, GET /keys/{id},
  GET /grants, GET /consents/{id}, GET /connected-accounts, GET /assistant/models, GET /sessions, GET /sessions/{id},
  GET /calls, GET /calls/{id}, GET /calls.csv, GET /approvals, GET /approvals/{id}, GET /pending, GET /usage,
  GET /usage.csv, GET /server-states, GET /route-totals, GET /routes/{slug}/refusals, GET /personal-values,
  GET /checks, GET /checks/{id}`,
);
const DONE_BY_MEMBERS = listed(
  `POST /keys, PATCH /keys/{id}, POST /keys/{id}/rotate, DELETE /keys/{id}, DELETE /grants/{id}, POST /consents/{id},
  POST /connected-accounts, POST /connected-accounts/{server}/sign-in, DELETE /connected-accounts/{server},
  POST /playground, POST /playground/answers/{id}, POST /assistant, POST /assistant/decisions/{id},
  DELETE /sessions/{id}, PATCH /approvals/{id}, PUT /servers/{name}/personal/{holder},
  DELETE /servers/{name}/personal/{holder}, POST /checks, PATCH /checks/{id}, DELETE /checks/{id}, POST /checks/{id}/run`,
);
const READ_BY_VIEWERS = listed(
  `GET /audit, GET /audit.csv, GET /tools, GET /tools/entry, GET /servers/{name}/catalog, GET /changes,
  GET /servers/{name}/changes, GET /groups, GET /groups/{name}, GET /servers/{name}/status-changes,
  GET /servers/{name}/connections, GET /servers/{name}/personal, GET /servers, GET /servers/{name}, GET /nodes,
  GET /usage/unused, GET /traffic, GET /traffic/rankings, GET /traffic/tool, GET /traffic/map,
  GET /traffic/totals, GET /servers/{name}/traffic, GET /users, GET /users/{id}, GET /users/{id}/access,
  GET /sandbox-support, GET /server-updates, GET /servers/{name}/versions, GET /rule-faults`,
);

const tokenFor = (role, more, maker = fleet) => maker.api("POST", "/api-tokens", { name: role, role, ...more });

function holderOf(token) {
  const visitor = new Visitor(fleet);
  const fetch = visitor.fetch.bind(visitor);
  return Object.assign(visitor, {
    fetch: (url, init) => fetch(url, { ...init, headers: { authorization: `Bearer ${token}` } }),
  });
}
const statusOf = async ({ token }, path = "/servers") => (await holderOf(token).request("GET", path)).status;

test("every operation of the API lets in exactly whom it should", async () => {
  // Or Discover would ask the official one.
  await fleet.api("PATCH", "/settings", { registries: [] });
  const all = Object.entries((await fleet.get("/openapi.json")).paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`),
  );
  const [admin, route] = [await Visitor.signedIn(fleet), await fleet.addRoute([])];
  const { access_token } = await signInFor(admin, await ideOf(fleet), { url: `${fleet.publicUrl}/mcp/${route.slug}` });
  const viewing = [...OPEN_TO_ALL, ...READ_BY_MEMBERS, ...READ_BY_VIEWERS];
  // A token is nobody, so no consent is its to read.
  const forTokens = (operations) => operations.filter((one) => one !== "GET /consents/{id}");
  const people = {
    anonymous: [new Visitor(fleet), OPEN_TO_ALL],
    member: [await Visitor.invited(fleet), [...OPEN_TO_ALL, ...OWN_ACCOUNT, ...READ_BY_MEMBERS, ...DONE_BY_MEMBERS]],
    viewer: [await Visitor.invited(fleet, { role: "viewer" }), [...viewing, ...OWN_ACCOUNT]],
    admin: [admin, all],
    FLEET_ADMIN_TOKEN: [holderOf(ADMIN_TOKEN), forTokens(all)],
    "admin token": [holderOf((await tokenFor("admin")).token), forTokens(all)],
    "viewer token": [holderOf((await tokenFor("viewer")).token), forTokens([...viewing, ...OWN_ACCOUNT])],
    "scim token": [holderOf((await tokenFor("scim")).token), OPEN_TO_ALL],
    "a route's key": [holderOf(route.key), OPEN_TO_ALL],
    "an admin's OAuth token": [holderOf(access_token), OPEN_TO_ALL],
  };
  for (const [who, [visitor, expected]] of Object.entries(people)) {
    const admitted = [];
    for (const operation of all) {
      const [method, path] = operation.split(" ");
      const filled = path.replace("{holder}", visitor.id ? "me" : "catalog").replace(/\{\w+\}/g, "none");
      const { status } = await visitor.request(method, filled, /^P/.test(method) ? { unknown: 1 } : undefined);
      expect(status, `${who} ${operation}`).toBeLessThan(500);
      if (status !== 401 && status !== 403) admitted.push(operation);
    }
    const lacking = (these, those) => these.filter((one) => !those.includes(one));
    expect
      .soft({ who, more: lacking(admitted, expected), fewer: lacking(expected, admitted) })
      .toEqual({ who, more: [], fewer: [] });
  }
});

describe("a viewer", () => {
  test("sees every call, but nothing that was sent or answered", async () => {
    const { command, args } = stdioFixture({ leakVariable: "LEAK" });
    const server = await fleet.addServer({ command, args, env: { LEAK: "MARKER-secret" } });
    const route = await fleet.addRoute([server], {
      prefix: false,
      tools: { [`${server.name}/remember`]: { approval: true } },
    });
    const client = await clientOf(route);
    await client.call("echo", { message: "MARKER-argument" });
    await client.client.readResource({ uri: "test://MARKER-uri" }).catch(() => undefined);
    await client.call("fail", { message: "MARKER-error" }).catch(() => undefined);
    client.call("remember", { value: "MARKER-held" }).catch(() => undefined);
    const held = await until(async () => (await fleet.get("/approvals")).items[0]);
    const calls = (await fleet.get("/calls")).items;
    expect(JSON.stringify(await Promise.all(calls.map(({ id }) => fleet.get(`/calls/${id}`))))).toContain(
      "MARKER-argument",
    );

    const viewer = await Visitor.invited(fleet, { role: "viewer" });
    expect((await viewer.api("GET", "/calls")).items.map(({ id }) => id)).toEqual(calls.map(({ id }) => id));
    const ids = { calls: calls.map(({ id }) => id), approvals: [held.id], sessions: [calls[0].session] };
    for (const operation of [...READ_BY_MEMBERS, ...READ_BY_VIEWERS]) {
      const path = operation.slice(4).replace("{slug}", route.slug).replace("{name}", server.name);
      for (const id of ids[path.split("/")[1]] ?? ["none"])
        expect((await viewer.request("GET", path.replace("{id}", id))).text ?? "", path).not.toMatch(/MARKER-(?!uri)/);
    }
    expect((await viewer.api("GET", "/calls?search=MARKER-e")).items).toEqual([]);
  });

  test("who was a member can call nothing with their keys", async () => {
    const route = await fleet.addRoute([]);
    const ada = await Visitor.invited(fleet, { routes: [route] });
    const { key } = await ada.api("POST", "/keys", { name: "own", routes: [route.slug] });
    await fleet.api("PATCH", `/users/${ada.id}`, { role: "viewer" });
    await expect(clientOf({ ...route, headers: { authorization: `Bearer ${key}` } })).rejects.toMatchObject({
      code: 403,
    });
  });
});

describe("an API token", () => {
  test("is shown once, notes its use, is named in the audit trail, and ends with its streams when revoked", async () => {
    const made = await tokenFor("admin", { name: "Deploy" });
    expect(made.lastUsedAt).toBeNull();
    await holderOf(made.token).api("POST", "/routes", { slug: "deployed" });
    await expect.poll(async () => (await fleet.get(`/api-tokens/${made.id}`)).lastUsedAt).not.toBeNull();
    expect(JSON.stringify((await fleet.get("/audit?target=deployed")).items)).toContain("Deploy (API token)");
    for (const path of ["/api-tokens", "/audit", "/export?secrets=true"])
      expect((await fleet.request("GET", path)).text).not.toContain(made.token.slice(-20));

    const events = follow(await holderOf(made.token).fetch("/api/v1/events"));
    await fleet.api("DELETE", `/api-tokens/${made.id}`);
    await events.ended;
    expect(await statusOf(made)).toBe(401);
  });

  test("cannot act on its maker's account", async () => {
    const maker = await Visitor.invited(fleet, { role: "admin" });
    const holder = holderOf((await tokenFor("admin", {}, maker)).token);
    expect(await holder.api("GET", "/account")).toEqual({ user: null });
    for (const [path, more] of [
      ["/account/password", { newPassword: "another long password" }],
      ["/account/second-factor"],
    ])
      expect((await holder.request("POST", path, { currentPassword: PASSWORD, ...more })).status).toBe(403);
  });

  test("expires", async () => {
    const made = await tokenFor("viewer", { expiresAt: new Date(Date.now() + 1500).toISOString() });
    await expect.poll(() => statusOf(made)).toBe(401);
    for (const bad of [{ expiresAt: "2020-01-01T00:00:00Z" }, { role: "owner" }, { name: " " }])
      expect((await fleet.request("POST", "/api-tokens", { name: "x", role: "admin", ...bad })).status).toBe(400);
  });

  test("works only while its maker is an admin, as does one that it has made", async () => {
    const maker = await Visitor.invited(fleet, { role: "admin" });
    const first = await tokenFor("admin", {}, maker);
    const second = await tokenFor("viewer", {}, holderOf(first.token));
    expect([await statusOf(first), await statusOf(second)]).toEqual([200, 200]);
    await fleet.api("PATCH", `/users/${maker.id}`, { role: "member" });
    expect([await statusOf(first), await statusOf(second)]).toEqual([401, 401]);
  });

  test("cannot make one that expires later", async () => {
    const inHours = (hours) => new Date(Date.now() + hours * 3_600_000).toISOString();
    const holder = holderOf((await tokenFor("admin", { expiresAt: inHours(2) })).token);
    const statusFor = async (expiresAt) =>
      (await holder.request("POST", "/api-tokens", { name: "x", role: "scim", expiresAt })).status;
    expect([await statusFor(null), await statusFor(inHours(3)), await statusFor(inHours(1))]).toEqual([400, 400, 201]);
  });

  test("of a viewer reads the metrics", async () => {
    const read = async (role) => (await holderOf((await tokenFor(role)).token).fetch("/metrics")).status;
    expect([await read("viewer"), await read("scim")]).toEqual([200, 401]);
  });
});
