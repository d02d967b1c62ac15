// The requests have the shapes that Entra's and Okta's guides for SCIM servers give.
import { refreshTokenGrant } from "openid-client";
import { beforeAll, describe, expect, test } from "vitest";
import { errorOf, ideOf, OAUTH_ENV, signInFor, statusWith, withToken } from "../support/oauth.mjs";
import { follow } from "../support/raw.mjs";
import { isRunning, stdioFixture } from "../support/servers.mjs";
import { Visitor } from "../support/visitor.mjs";
import { clientOf, sharedFleet } from "../support/vitest.mjs";

const fleet = sharedFleet({ env: OAUTH_ENV });
const [USER, GROUP] = ["User", "Group"].map((kind) => `urn:ietf:params:scim:schemas:core:2.0:${kind}`);
const ENTERPRISE = "urn:ietf:params:scim:schemas:extension:enterprise:2.0:User";
let token;

beforeAll(async () => void ({ token } = await fleet.api("POST", "/api-tokens", { name: "Directory", role: "scim" })));

async function scim(method, path, body, bearer = token) {
  const response = await fetch(`${fleet.url}/scim/v2${path}`, {
    method,
    headers: { authorization: `Bearer ${bearer}`, "content-type": "application/scim+json; charset=utf-8" },
    body: typeof body === "string" ? body : JSON.stringify(body),
  });
  const text = await response.text();
  return { ...(text && JSON.parse(text)), code: response.status };
}
const patch = (path, ...Operations) =>
  scim("PATCH", path, { schemas: ["urn:ietf:params:scim:api:messages:2.0:PatchOp"], Operations });
const find = (kind, filter, more = "") => scim("GET", `/${kind}?filter=${encodeURIComponent(filter)}${more}`);
const address = () => `${crypto.randomUUID().slice(0, 8)}@example.com`;
const addUser = (more) => scim("POST", "/Users", { schemas: [USER], userName: address(), ...more });
const addGroup = (more) => scim("POST", "/Groups", { schemas: [GROUP], displayName: crypto.randomUUID(), ...more });
const membersOf = async ({ id }) => (await scim("GET", `/Groups/${id}`)).members.map(({ value }) => value).sort();

describe("Entra", () => {
  test("tests the connection, then creates, finds, changes, disables and deletes a user", async () => {
    expect(await find("Users", `userName eq "${crypto.randomUUID()}"`)).toMatchObject({
      code: 200,
      totalResults: 0,
      Resources: [],
    });
    const [email, moved] = [address(), address()];
    const { id, ...created } = await scim("POST", "/Users", {
      schemas: [USER, ENTERPRISE],
      externalId: "0a21F0f2",
      userName: "Ada_Principal",
      active: true,
      emails: [{ primary: true, type: "work", value: email }],
      meta: { resourceType: "User" },
      name: { formatted: "Ada L", familyName: "L", givenName: "Ada" },
      roles: [],
      title: null,
      [ENTERPRISE]: { department: "Sales", manager: "an-id" },
    });
    expect(created).toMatchObject({
      code: 201,
      userName: "Ada_Principal",
      meta: { location: `${fleet.publicUrl}/scim/v2/Users/${id}` },
    });
    for (const filter of [
      'userName eq "ada_principal"',
      'externalId eq "0a21F0f2"',
      `emails[type eq "work"].value eq "${email}"`,
      'name.givenName sw "a" and active eq true',
    ])
      expect(
        (await find("Users", filter)).Resources.map((one) => one.id),
        filter,
      ).toEqual([id]);
    expect((await find("Users", 'externalId eq "0a21f0f2"')).totalResults).toBe(0);

    expect(
      await patch(
        `/Users/${id}`,
        { op: "Replace", path: 'emails[type eq "work"].value', value: moved },
        { op: "Add", path: 'emails[type eq "other"].value', value: "ada@example.org" },
        { op: "Replace", path: "name.familyName", value: "Lovelace" },
        { op: "Add", path: `${ENTERPRISE}:manager`, value: "an-id" },
        { op: "Add", path: 'phoneNumbers[type eq "mobile"].value', value: "1" },
        { op: "replace", value: { "name.givenName": "Augusta", [`${ENTERPRISE}:department`]: "Research" } },
      ),
    ).toMatchObject({
      code: 200,
      emails: [{ value: moved }, { type: "other" }],
      name: { givenName: "Augusta", familyName: "Lovelace" },
      [ENTERPRISE]: { department: "Research" },
    });
    expect(await patch(`/Users/${id}`, { op: "Replace", path: "active", value: "False" })).toMatchObject({
      active: false,
    });
    expect(await fleet.get(`/users/${id}`)).toMatchObject({ email: moved, role: "member", enabled: false });
    expect([(await scim("DELETE", `/Users/${id}`)).code, (await scim("GET", `/Users/${id}`)).code]).toEqual([204, 404]);
    const { items } = await fleet.get(`/audit?target=${moved}`);
    expect(items.map(({ action, actor }) => `${action} ${JSON.stringify(actor)}`)).toEqual(
      ["user.delete", "user.update"].map((action) => expect.stringMatching(`${action} .*Directory`)),
    );
  });

  test("keeps a group's name and members", async () => {
    const [ada, bob] = [await addUser(), await addUser()];
    const group = await addGroup({ externalId: "8aa1a0c0", meta: { resourceType: "Group" } });
    const path = `/Groups/${group.id}`;
    const named = (...users) => users.map(({ id }) => ({ $ref: null, value: id }));
    expect((await patch(path, { op: "Add", path: "members", value: named(ada, bob) })).code).toBe(204);
    await patch(path, { op: "Add", path: "members", value: named(ada) });
    expect(await membersOf(group)).toEqual([ada.id, bob.id].sort());
    await patch(
      path,
      { op: "Remove", path: "members", value: named(ada) },
      { op: "Replace", path: "displayName", value: "Sales Team" },
    );
    expect([await membersOf(group), (await fleet.get(`/users/${bob.id}`)).groups]).toEqual([[bob.id], ["Sales Team"]]);
    const { Resources } = await find("Groups", 'displayName eq "Sales Team"', "&excludedAttributes=members");
    expect([Resources.map(({ id }) => id), Resources[0].members]).toEqual([[group.id], undefined]);
    const has = async ({ id }) =>
      (await find("Groups", `id eq "${group.id}" and members[value eq "${id}"]`)).totalResults;
    expect([await has(ada), await has(bob), (await scim("DELETE", path)).code]).toEqual([0, 1, 204]);
  });
});

describe("Okta", () => {
  test("creates a user with a password that is not kept, replaces and deactivates them", async () => {
    const userName = address();
    const user = {
      schemas: [USER],
      userName,
      name: { givenName: "Ada", familyName: "L" },
      emails: [{ primary: true, value: userName, type: "work" }],
      displayName: "Ada L",
      locale: "en-US",
      externalId: "00ujl29u0le5T6Aj10h7",
      groups: [],
      password: "a password from Okta",
      active: true,
    };
    const created = await scim("POST", "/Users", user);
    expect([created.code, created.password, (await fleet.get(`/users/${created.id}`)).hasPassword]).toEqual([
      201,
      undefined,
      false,
    ]);
    expect(await scim("POST", "/Users", user)).toMatchObject({ code: 409, status: "409", scimType: "uniqueness" });
    const path = `/Users/${created.id}`;
    const replaced = await scim("PUT", path, {
      ...user,
      id: created.id,
      meta: created.meta,
      displayName: undefined,
      name: { givenName: "Augusta" },
    });
    expect([replaced.name, replaced.displayName]).toEqual([{ givenName: "Augusta" }, undefined]);
    for (const active of [false, true]) {
      expect(await patch(path, { op: "replace", value: { active } })).toMatchObject({ code: 200, active });
      expect((await fleet.get(`/users/${created.id}`)).enabled).toBe(active);
    }
  });

  test("pages through every user once", async () => {
    for (let count = 0; count < 5; count++) await addUser();
    const [ids, { totalResults }] = [[], await scim("GET", "/Users?count=0")];
    for (let at = 1; at <= totalResults; at += 2)
      ids.push(...(await scim("GET", `/Users?startIndex=${at}&count=2`)).Resources.map(({ id }) => id));
    expect(ids.sort()).toEqual((await fleet.get("/users")).items.map(({ id }) => id).sort());
  });

  test("pushes a group, whose routes and cap stay the admin's", async () => {
    const [ada, bob, route] = [await addUser(), await addUser(), await fleet.addRoute([])];
    const group = await addGroup({ members: [{ value: ada.id, display: ada.userName }] });
    const [path, settings] = [`/Groups/${group.id}`, { routes: [route.slug], scopes: ["read"] }];
    await fleet.api("PATCH", `/groups/${group.displayName}`, settings);
    await patch(path, { op: "replace", value: { id: group.id, displayName: "Pushed" } });
    await patch(
      path,
      { op: "remove", path: `members[value eq "${ada.id}"]` },
      { op: "add", path: "members", value: [{ value: bob.id, display: "b" }] },
    );
    expect(await membersOf(group)).toEqual([bob.id]);
    expect((await patch(path, { op: "remove", path: `members[value eq "${ada.id}"]` })).code).toBe(204);
    await patch(path, { op: "replace", path: "members", value: [{ value: ada.id }] });
    expect(await membersOf(group)).toEqual([ada.id]);
    await scim("PUT", path, { schemas: [GROUP], id: group.id, displayName: "Pushed", members: [{ value: bob.id }] });
    expect(await membersOf(group)).toEqual([bob.id]);
    expect((await fleet.get(`/users/${bob.id}/access`)).routes).toMatchObject([{ grants: ["group:Pushed"] }]);
    await patch(path, { op: "replace", path: "members", value: [] });
    expect(await fleet.get("/groups/Pushed")).toMatchObject({ ...settings, members: 0 });
  });
});

test.each([
  ["disabled", (id) => patch(`/Users/${id}`, { op: "replace", value: { active: false } })],
  ["deleted", (id) => scim("DELETE", `/Users/${id}`)],
])("someone who is %s loses their sessions, keys, grants and processes", async (_how, remove) => {
  const route = await fleet.addPassThrough({ ...stdioFixture(), isolation: "caller" });
  route.url = `${fleet.publicUrl}/mcp/${route.slug}`;
  const [ada, ide] = [await Visitor.invited(fleet, { routes: [route] }), await ideOf(fleet)];
  const { key } = await ada.api("POST", "/keys", { name: "own", routes: [route.slug] });
  const tokens = await signInFor(ada, ide, route);
  const pids = [];
  for (const one of [key, tokens]) pids.push((await (await clientOf(withToken(route, one))).json("inspect")).pid);
  const played = await ada.api("POST", "/playground", {
    route: route.slug,
    method: "tools/call",
    params: { name: "inspect" },
  });
  pids.push(JSON.parse(played.result.content[0].text).pid);
  const events = follow(await ada.fetch("/api/v1/events"));

  await remove((await find("Users", `userName eq "${ada.email}"`)).Resources[0].id);
  expect([
    await statusWith(route, key),
    await statusWith(route, tokens),
    (await ada.request("GET", "/account")).status,
  ]).toEqual([401, 401, 401]);
  expect(await errorOf(refreshTokenGrant(ide, tokens.refresh_token))).toBe("invalid_grant");
  expect(JSON.stringify(await fleet.get("/grants"))).not.toContain(ada.email);
  await events.ended;
  await expect.poll(async () => (await fleet.get(`/sessions?route=${route.slug}`)).items).toEqual([]);
  await expect.poll(() => pids.filter(isRunning)).toEqual([]);
});

test("the provider can neither take an admin's place nor remove the last one", async () => {
  const { id, email } = (await fleet.get("/users")).items.find(({ role }) => role === "admin");
  await patch(`/Users/${id}`, { op: "replace", path: 'emails[type eq "work"].value', value: address() });
  expect((await patch(`/Users/${id}`, { op: "replace", path: "active", value: false })).detail).toContain("last admin");
  expect(await fleet.get(`/users/${id}`)).toMatchObject({ email, enabled: true });
});

test("the provider cannot bring back an admin who was disabled", async () => {
  const { id, email } = await Visitor.invited(fleet, { role: "admin" });
  await patch(`/Users/${id}`, { op: "replace", path: "Active", value: "False" });
  const answer = await scim("PUT", `/Users/${id}`, { schemas: [USER], userName: email, active: true });
  expect([answer.code, answer.active, (await fleet.get(`/users/${id}`)).enabled]).toEqual([200, false, false]);
});

test("a member is known by their id alone, and a group by any name", async () => {
  const [ada, bob, eve] = [await addUser(), await addUser(), await addUser()];
  const displayName = 'The "A" team\\';
  const group = await addGroup({ displayName, members: [ada, bob, eve].map(({ id }) => ({ value: id })) });
  const remove = (...ways) =>
    patch(`/Groups/${group.id}`, ...ways.map((way) => ({ op: "Remove", path: "members", ...way })));
  await remove({ value: [{ value: ada.id, type: "User", display: "Ada", $ref: `../Users/${ada.id}` }] });
  expect(await membersOf(group)).toEqual([bob.id, eve.id].sort());
  await remove({ path: `members[value eq "${bob.id}" or value eq "${ada.id}"]` });
  expect(await membersOf(group)).toEqual([eve.id]);
  expect((await remove(...[eve, bob, ada].map(({ id }) => ({ value: [{ value: id }] })))).code).toBe(204);
  expect(await membersOf(group)).toEqual([]);
  expect((await find("Groups", `displayName eq ${JSON.stringify(displayName)}`)).Resources).toMatchObject([
    { id: group.id },
  ]);
});

test("bad input gets SCIM's error, and changes nothing", async () => {
  const [ada, group] = [await addUser(), await addGroup()];
  const state = () => Promise.all([scim("GET", "/Users?count=200"), scim("GET", "/Groups")]);
  const before = await state();
  for (const [code, scimType, attempt] of [
    [400, "invalidSyntax", () => scim("POST", "/Users", "{oops")],
    [400, "invalidSyntax", () => scim("POST", "/Users", [])],
    [400, "invalidValue", () => addUser({ userName: "no address" })],
    [400, "invalidValue", () => addUser({ userName: undefined })],
    [400, "invalidValue", () => addUser({ active: "perhaps" })],
    [400, "invalidFilter", () => find("Users", "userName eq")],
    [400, "invalidValue", () => scim("GET", "/Users?count=many")],
    [400, "invalidSyntax", () => patch(`/Users/${ada.id}`)],
    [400, "invalidSyntax", () => patch(`/Users/${ada.id}`, { op: "move", path: "active", value: false })],
    [
      400,
      "invalidPath",
      () =>
        patch(
          `/Users/${ada.id}`,
          { op: "replace", path: "active", value: false },
          { op: "add", path: "shoe", value: 1 },
        ),
    ],
    [
      400,
      "invalidValue",
      () =>
        patch(`/Groups/${group.id}`, { op: "add", path: "members", value: [{ value: ada.id }, { value: "nobody" }] }),
    ],
    [400, "invalidValue", () => patch(`/Groups/${group.id}`, { op: "remove", path: "members", value: ["x"] })],
    [400, "invalidFilter", () => scim("POST", "/Users?attributes=(", { schemas: [USER], userName: address() })],
    [409, "uniqueness", () => addGroup({ displayName: group.displayName })],
    [404, undefined, () => patch("/Users/nobody", { op: "replace", path: "active", value: false })],
    [405, undefined, () => scim("DELETE", "/Users")],
    [404, undefined, () => scim("POST", "/Bulk", {})],
  ]) {
    const answer = await attempt();
    expect([answer.code, answer.status, answer.scimType, answer.schemas], `${attempt} ${answer.detail}`).toEqual([
      code,
      `${code}`,
      scimType,
      ["urn:ietf:params:scim:api:messages:2.0:Error"],
    ]);
  }
  expect(await state()).toEqual(before);
});

test("it describes itself, and only to a token whose role is scim", async () => {
  expect(await scim("GET", "/ServiceProviderConfig")).toMatchObject({
    patch: { supported: true },
    bulk: { supported: false },
  });
  expect((await scim("GET", "/ResourceTypes")).Resources.map(({ endpoint }) => endpoint)).toEqual([
    "/Users",
    "/Groups",
  ]);
  expect((await scim("GET", `/Schemas/${USER}`)).attributes.map(({ name }) => name)).toContain("userName");
  const admin = await fleet.api("POST", "/api-tokens", { name: "other", role: "admin" });
  for (const [bearer, code] of [
    ["", 401],
    [`${token}x`, 401],
    [admin.token, 403],
  ])
    expect((await scim("GET", "/Users", undefined, bearer)).code).toBe(code);
});
