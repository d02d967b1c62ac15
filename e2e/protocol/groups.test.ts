import { refreshTokenGrant } from "openid-client";
import { beforeAll, expect, test } from "vitest";
import { serveScriptedProvider } from "../fixtures/scripted-provider.mjs";
import { errorOf, ideOf, OAUTH_ENV, signInFor, statusWith, withToken } from "../support/oauth.mjs";
import { GIVEN_CLIENT } from "../support/providers.mjs";
import { postModern } from "../support/raw.mjs";
import { stdioFixture } from "../support/servers.mjs";
import { Visitor } from "../support/visitor.mjs";
import { closedAfterTest, ownFleet, sharedFleet } from "../support/vitest.mjs";

const fleet = sharedFleet({ env: OAUTH_ENV });
let route, other;

beforeAll(async () => {
  const server = await fleet.addServer(stdioFixture());
  const tools = { [`${server.name}/recall`]: { scopes: ["read"] }, [`${server.name}/remember`]: { scopes: ["write"] } };
  [route, other] = [await fleet.addRoute([server], { prefix: false, tools }), await fleet.addRoute([server])];
  route.url = `${fleet.publicUrl}/mcp/${route.slug}`;
});

const addGroup = async (settings) =>
  (await fleet.api("POST", "/groups", { name: crypto.randomUUID(), ...settings })).name;
const join = ({ id }, ...groups) => fleet.api("PATCH", `/users/${id}`, { groups });
const slugsOf = async (visitor) => (await visitor.api("GET", "/routes")).items.map(({ slug }) => slug);
const statusOf = async (token, name) =>
  (await postModern(withToken(route, token), "tools/call", { name, arguments: { value: "x" } })).status;

test("a group grants its routes for as long as it has them and one is in it", async () => {
  const [ada, name] = [await Visitor.invited(fleet), await addGroup({ routes: [route.slug] })];
  expect(await join(ada, name)).toMatchObject({ groups: [name], routes: [] });
  expect([await slugsOf(ada), (await fleet.get(`/groups/${name}`)).members]).toEqual([[route.slug], 1]);
  expect((await fleet.get(`/users?group=${name}`)).items.map(({ email }) => email)).toEqual([ada.email]);
  const { key } = await ada.api("POST", "/keys", { name: "own", routes: [route.slug] });
  const ide = await ideOf(fleet);
  const tokens = await signInFor(ada, ide, route);
  const statuses = [await statusWith(route, key)];
  for (const step of [
    () => fleet.api("PATCH", `/groups/${name}`, { routes: [other.slug] }),
    () => fleet.api("PATCH", `/groups/${name}`, { routes: [route.slug] }),
    () => join(ada),
    () => join(ada, name),
    () => fleet.api("DELETE", `/groups/${name}`),
  ])
    statuses.push(await step().then(() => statusWith(route, key)));
  expect(statuses).toEqual([200, 403, 200, 403, 200, 403]);
  expect(await statusWith(route, tokens)).toBeGreaterThan(400);
  expect(await errorOf(refreshTokenGrant(ide, tokens.refresh_token))).toBe("invalid_grant");
});

test("a cap holds for keys, tokens and the playground, also for those from before it", async () => {
  const ada = await Visitor.invited(fleet, { routes: [route] });
  const scopes = ["read", "write"];
  const { key } = await ada.api("POST", "/keys", { name: "own", routes: [route.slug], scopes });
  const before = await signInFor(ada, await ideOf(fleet), route, { scope: "mcp read write" });
  expect([await statusOf(key, "remember"), await statusOf(before, "remember")]).toEqual([200, 200]);

  const [readers, everyone] = [await addGroup({ scopes: ["read"] }), await addGroup()];
  await join(ada, readers, everyone);
  const after = await signInFor(ada, await ideOf(fleet), route, { scope: "mcp read write" });
  expect(after.scope).not.toContain("write");
  for (const token of [key, before, after])
    expect([await statusOf(token, "recall"), await statusOf(token, "remember")]).toEqual([200, 403]);
  expect((await ada.request("POST", "/keys", { name: "more", routes: [route.slug], scopes })).status).toBe(403);
  const play = (name) =>
    ada.api("POST", "/playground", {
      route: route.slug,
      method: "tools/call",
      params: { name, arguments: { value: "x" } },
    });
  expect([Object.hasOwn(await play("recall"), "result"), Object.hasOwn(await play("remember"), "result")]).toEqual([
    true,
    false,
  ]);

  await join(ada, readers, await addGroup({ scopes: ["write"] }));
  expect(await statusOf(key, "remember")).toBe(200);
});

test("a person's access is explained by its grants", async () => {
  const ada = await Visitor.invited(fleet, { routes: [route] });
  const name = await addGroup({ routes: [route.slug, other.slug], scopes: ["read"] });
  await join(ada, name);
  const access = await fleet.get(`/users/${ada.id}/access`);
  expect(access).toMatchObject({
    groups: [{ name, source: "admin" }],
    cappedBy: [name],
    routes: [
      { slug: route.slug, grants: ["user", `group:${name}`], beyondCap: [{ name: "remember", scopes: ["write"] }] },
      { slug: other.slug, grants: [`group:${name}`], beyondCap: [] },
    ],
  });
  expect(access.routes[0].tools).toBe(access.routes[1].tools - 1);
  await fleet.api("PATCH", `/users/${ada.id}`, { enabled: false });
  expect((await fleet.get(`/users/${ada.id}/access`)).routes).toEqual([]);
});

test.each([
  ["groups", (names) => ({ groups: names })],
  ["realm_access.roles", (names) => ({ realm_access: { roles: names } })],
  ["https://example.com/groups", (names) => ({ "https://example.com/groups": names })],
  ["group", (names) => ({ group: names[0] })],
])("groups follow the claim %s at each sign-in, and leave an admin's choice alone", async (groupsClaim, claimOf) => {
  const [email, id] = [`${crypto.randomUUID()}@example.com`, crypto.randomUUID()];
  const provider = await closedAfterTest(serveScriptedProvider());
  const sso = { issuer: provider.issuer, ...GIVEN_CLIENT, signUpDomains: ["example.com"], groupsClaim };
  await fleet.api("PATCH", "/settings", { sso });
  const [followed, chosen] = [
    await addGroup({ routes: [route.slug], providerGroups: [id] }),
    await addGroup({ routes: [other.slug] }),
  ];
  async function signOnWith(names) {
    provider.idClaims = { email, email_verified: true, ...claimOf(names) };
    const visitor = new Visitor(fleet);
    expect(await visitor.signIn({}, "sso")).toBeUndefined();
    return visitor;
  }
  const first = await signOnWith([id, "unknown"]);
  const { user } = await first.api("GET", "/account");
  expect([user.groups, await slugsOf(first)]).toEqual([[followed], [route.slug]]);
  await join(user, followed, chosen);
  expect((await fleet.request("PATCH", `/users/${user.id}`, { groups: [chosen] })).status).toBe(409);
  await signOnWith([]);
  expect(await slugsOf(first)).toEqual([other.slug]);
});

test("bad input names its field and changes nothing", async () => {
  const name = await addGroup({ name: "Größe & Co" });
  const before = await fleet.get("/groups");
  for (const [status, field, method, path, body] of [
    [409, "name", "POST", "/groups", { name: "größe & CO" }],
    [400, "name", "POST", "/groups", { name: ".." }],
    [400, "routes", "POST", "/groups", { name: "new", routes: ["missing"] }],
    [400, "scopes", "PATCH", `/groups/${encodeURIComponent(name)}`, { name: "renamed", scopes: ["a b"] }],
    [400, "groups", "POST", "/users", { email: "never@example.com", groups: [name, "missing"] }],
  ]) {
    const answer = await fleet.request(method, path, body);
    expect([answer.status, Object.keys(answer.body.error.fields)[0]]).toEqual([status, expect.stringContaining(field)]);
  }
  expect(await fleet.get("/groups")).toEqual(before);
  expect(JSON.stringify(await fleet.get("/users"))).not.toContain("never@");
});

test("groups move with an export, and their changes are in the audit trail", async () => {
  const settings = { routes: [route.slug], scopes: ["read"], providerGroups: ["/staff"] };
  const name = await addGroup();
  await fleet.api("PATCH", `/groups/${name}`, settings);
  expect((await fleet.get(`/audit?target=${name}`)).items.map(({ action }) => action)).toEqual([
    "group.update",
    "group.create",
  ]);
  const copy = await ownFleet();
  await copy.api("POST", "/import", await fleet.get("/export"));
  expect(await copy.get(`/groups/${name}`)).toMatchObject(settings);
});
