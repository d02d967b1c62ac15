import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, until } from "../support/fleet.mjs";
import { Visitor } from "../support/visitor.mjs";
import { ownFleet, sharedFleet } from "../support/vitest.mjs";
import { receiver } from "../support/webhook-receiver.mjs";

const fleet = sharedFleet({ env: { FLEET_PARSE_TIMEOUT_MS: "4000" } });
const NOTES = { command: "node", args: [join(ROOT, "e2e/fixtures/notes-server.mjs")] };

async function notes(routeSettings, gateway = fleet) {
  const { name: server } = await gateway.addServer(NOTES);
  const { slug: route } = await gateway.addRoute([server], { prefix: false, ...routeSettings?.(server) });
  return { server, route };
}

const save = (check, who = fleet) => who.api("POST", "/checks", { name: "A check", tool: "read", ...check });
const run = async (check, who = fleet) => who.api("POST", `/checks/${(await save(check, who)).id}/run`);
const lastRun = ({ id }, state) =>
  until(async () => {
    const { lastRun: last } = await fleet.get(`/checks/${id}`);
    return last?.state === state && last;
  });

test("each expectation can pass and fail, and the outcome is the server's health", async () => {
  const { server } = await notes();
  const schema = (type) => ({ type: "object", required: ["version"], properties: { version: { type } } });
  for (const [tool, expectations, fault] of [
    ["read", { contains: "milk", maxMs: 60_000 }],
    ["read", { contains: ["milk", "Eggs"] }, "lacks the expected text"],
    ["about", { schema: schema("string") }],
    ["about", { schema: schema("number") }, "does not fit"],
    ["read", { schema: {} }, "does not fit"],
    ["read", { maxMs: 0.001 }, "more than 0.001 ms"],
    ["absent", {}, 'No tool "absent"'],
  ]) {
    const faults = fault ? [expect.stringContaining(fault)] : [];
    expect(await run({ server, tool, expect: expectations })).toMatchObject({ passed: !fault, faults, server });
  }
  expect((await fleet.get(`/servers/${server}`)).checks).toEqual({ total: 7, failing: 5 });
  expect((await fleet.get(`/calls?server=${server}`)).items).toHaveLength(6);
  await fleet.api("DELETE", `/servers/${server}`);
  expect((await fleet.get("/checks")).items).toEqual([]);
});

test("on a route, its names and rules hold", async () => {
  const { server, route } = await notes((name) => ({
    tools: { [`${name}/read`]: { name: "peek" }, [`${name}/about`]: { enabled: false } },
  }));
  expect(await run({ route, tool: "peek" })).toMatchObject({ passed: true, server });
  for (const tool of ["read", "about"]) expect((await run({ route, tool })).passed).toBe(false);
  expect((await fleet.get(`/checks?server=${server}`)).items[0].tool).toBe("peek");
});

test("a check follows its server's new name", async () => {
  const { server, route } = await notes(() => ({ prefix: true }));
  const { id } = await save({ route, tool: `${server}__read` });
  await fleet.api("PATCH", `/servers/${server}`, { name: "jots" });
  expect(await fleet.api("POST", `/checks/${id}/run`)).toMatchObject({ passed: true, server: "jots" });
});

test("a pattern that would never end fails its check, and holds up nothing else", async () => {
  const { server } = await notes();
  const slow = { propertyNames: { pattern: `^${"(.*)*".repeat(40)}x$` } };
  expect(await run({ server, tool: "about", expect: { schema: slow } })).toMatchObject({
    passed: false,
    detail: expect.stringContaining("FLEET_PARSE_TIMEOUT_MS"),
  });
});

test("on a schedule, a tool that is not read-only runs only once an admin has said so", async () => {
  const { server, route } = await notes((name) => ({ tools: { [`${name}/about`]: { approval: true } } }));
  const [reads, writes] = [
    await save({ server, intervalSeconds: 1 }),
    await save({ server, tool: "write", intervalSeconds: 1 }),
  ];
  const held = await save({ route, tool: "about", intervalSeconds: 1, unattended: true });
  const first = await lastRun(reads, "passed");
  await until(async () => (await lastRun(reads, "passed")).ranAt > first.ranAt);
  expect((await lastRun(writes, "skipped")).faults[0]).toContain("not marked as read-only");
  expect((await lastRun(held, "skipped")).faults[0]).toContain("approval");
  expect((await fleet.get(`/calls?server=${server}`)).items.filter(({ name }) => name !== "read")).toEqual([]);
  await fleet.api("PATCH", `/checks/${writes.id}`, { unattended: true });
  expect((await lastRun(writes, "passed")).detail).toMatch(/^Write/);
  await fleet.api("DELETE", `/routes/${route}`);
  await fleet.api("DELETE", `/servers/${server}`);
});

test("a team shares checks, each person within their routes", async () => {
  const [{ server, route }, other] = [await notes(), await notes()];
  const memberOf = (slug) => Visitor.invited(fleet, { routes: [{ slug }] });
  const [ann, bob, outsider] = [await memberOf(route), await memberOf(route), await memberOf(other.route)];
  const viewer = await Visitor.invited(fleet, { role: "viewer" });
  const check = await save(
    { route, tool: "write", arguments: { text: "private words" }, expect: { contains: "hidden" } },
    ann,
  );
  const path = `/checks/${check.id}`;
  const statusOf = async (who, ...request) => (await who.request(...request)).status;
  for (const [place, status] of [
    [{ server }, 403],
    [{ route: other.route }, 404],
    [{ route, unattended: true }, 403],
    [{ route, intervalSeconds: 1 }, 403],
  ])
    expect(await statusOf(ann, "POST", "/checks", { name: "a", tool: "read", ...place })).toBe(status);
  expect((await bob.api("POST", `${path}/run`)).detail).toContain("Write 1");
  expect((await ann.api("GET", path)).lastRun).toMatchObject({ passed: false, detail: null });
  expect([
    await statusOf(bob, "DELETE", path),
    await statusOf(outsider, "POST", `${path}/run`),
    await statusOf(viewer, "POST", `${path}/run`),
  ]).toEqual([403, 404, 403]);
  expect((await outsider.api("GET", "/checks")).items).toEqual([]);
  for (const seen of [await viewer.api("GET", path), await fleet.get("/audit")])
    expect(JSON.stringify(seen)).not.toMatch(/private words|hidden|Write 1/);

  // Consent leaves the check with its owner, and lapses when they change the call.
  await fleet.api("PATCH", path, { unattended: true });
  expect(await ann.api("PATCH", path, { name: "Renamed" })).toMatchObject({ unattended: true, owner: ann.email });
  expect((await ann.api("PATCH", path, { arguments: { text: "other" } })).unattended).toBe(false);
  await fleet.api("PATCH", path, { intervalSeconds: 1 });
  await fleet.api("PATCH", `/users/${ann.id}`, { routes: [] });
  await until(async () => (await lastRun(check, "skipped")).faults[0].includes("can no longer"));
  await fleet.api("DELETE", path);
});

test("a check that keeps failing is announced once, and so is its recovery", async () => {
  const [{ server }, hook] = [await notes(), await receiver()];
  await fleet.api("PATCH", "/settings", { alerts: { afterSeconds: 1, webhook: { url: hook.url } } });
  const { id } = await save({ name: "Eggs", server, expect: { contains: "eggs" }, intervalSeconds: 1 });
  await until(() => hook.events.length > 0);
  await fleet.api("PATCH", `/checks/${id}`, { expect: { contains: "milk" } });
  await until(() => hook.events.length > 1);
  expect(hook.events).toMatchObject([
    { type: "check.failed", text: expect.stringContaining("Eggs") },
    { type: "check.recovered" },
  ]);
  await fleet.api("DELETE", `/checks/${id}`);
});

test("checks are exported and imported", async () => {
  const [from, to] = [await ownFleet(), await ownFleet()];
  const { server, route } = await notes(undefined, from);
  await save({ server, arguments: { text: "${HOME}" }, expect: { contains: "milk" } }, from);
  await save({ route, tool: "write", intervalSeconds: 3600, unattended: true }, from);
  const exported = await from.get("/export");
  await to.api("POST", "/import", exported);
  expect(await to.get("/export")).toEqual(exported);
  expect((await to.api("POST", "/import", exported)).checks).toMatchObject([
    { action: "unchanged" },
    { action: "unchanged" },
  ]);
  exported.checks[0].tool = "about";
  expect((await to.request("POST", "/import", exported)).status).toBe(409);
  await to.api("POST", "/import?onClash=replace", exported);
  expect((await to.get("/checks")).items).toMatchObject([
    { tool: "about", arguments: { text: "${HOME}" } },
    { unattended: true },
  ]);
});
