import { beforeAll, expect, test } from "vitest";
import { ADMIN, ADMIN_ENV } from "../support/browser.mjs";
import { stdioFixture } from "../support/servers.mjs";
import { Visitor } from "../support/visitor.mjs";
import { clientOf, ownFleet, sharedFleet } from "../support/vitest.mjs";

const BROKEN = { command: process.execPath, args: ["-e", "console.error('The disk is full'); process.exit(1)"] };
const fleet = sharedFleet({ env: ADMIN_ENV });
let route, member, keys;

beforeAll(async () => {
  await fleet.addServer({ name: "fleet", type: "fleet" });
  await fleet.addServer({ name: "probe", ...stdioFixture() });
  await Promise.all(["shared", "hidden"].map((name) => fleet.addServer({ name, ...BROKEN }, "failed")));
  route = await fleet.addRoute(["fleet", "probe", "shared"], { prefix: false });
  member = await Visitor.invited(fleet, { routes: [route] });
  keys = {
    admin: await fleet.addKey(route, { owner: ADMIN.email }),
    member: await fleet.addKey(route, { owner: member.email }),
  };
});

test("an admin's agent learns what fails and why, through tools that only read", async () => {
  const peer = await clientOf(keys.admin, { era: "modern" });
  expect((await peer.json("list_servers", { status: "failed" })).items.map(({ name }) => name).sort()).toEqual([
    "hidden",
    "shared",
  ]);
  const { error, log, statusChanges } = await peer.json("diagnose_server", { server: "hidden" });
  expect([error, JSON.stringify(log), statusChanges]).toEqual([
    expect.any(String),
    expect.stringContaining("The disk is full"),
    expect.any(Array),
  ]);
  const { tools } = await fleet.get("/servers/fleet/catalog");
  expect(tools.map(({ annotations }) => annotations.readOnlyHint)).toEqual(Array(5).fill(true));
  expect(await peer.text("list_calls", { limit: "many" })).toMatch(/limit/);
  expect(await peer.text("get_call", { id: "../settings" })).toMatch(/^id:/);
});

test("a member's agent sees their own calls and their routes' servers, and no cause", async () => {
  const [admin, own] = [await clientOf(keys.admin), await clientOf(keys.member)];
  await admin.call("echo", { message: "of the admin" });
  await own.call("echo", { message: "of the member" });
  const echoes = async (peer, more) => (await peer.json("list_calls", { tool: "echo", ...more })).items;
  const [mine, others] = await echoes(admin);
  expect(await echoes(own)).toEqual([mine]);
  expect(await echoes(own, { user: ADMIN.email })).toEqual([]);
  expect((await own.json("get_call", { id: mine.id })).arguments).toEqual({ message: "of the member" });
  expect((await own.call("get_call", { id: others.id })).isError).toBe(true);
  expect((await own.json("get_usage", { by: "user", tool: "echo" })).items).toMatchObject([
    { name: member.email, calls: 1 },
  ]);

  expect(await own.text("list_servers")).not.toMatch(/hidden|disk/);
  expect(await own.json("diagnose_server", { server: "shared" })).toEqual({
    ...{ name: "shared", status: "failed", error: null, tools: 0 },
    ...{ failingChecks: [], failedCalls: [] },
  });
  expect(await own.text("diagnose_server", { server: "hidden" })).toMatch(/no such server/);
});

test("credentials that are nobody's learn nothing", async () => {
  const { url } = await fleet.addRoute(["fleet"], { prefix: false, access: "public" });
  for (const access of [route, { url }])
    expect(await (await clientOf(access)).text("list_servers")).toMatch(/belong to nobody/);
});

test("it is not there until it is added, comes along in an export, and cannot be given a command", async () => {
  const other = await ownFleet();
  expect((await other.get("/servers")).items).toEqual([]);
  const config = { mcpServers: { fleet: (await fleet.get("/export")).mcpServers.fleet }, routes: {} };
  await other.api("POST", "/import", config);
  expect(await other.waitForStatus("fleet", "ready")).toMatchObject({ type: "fleet" });
  expect((await other.api("POST", "/import", config)).servers[0].action).toBe("unchanged");
  for (const patch of [BROKEN, { type: "stdio" }])
    expect((await other.request("PATCH", "/servers/fleet", patch)).status).toBe(400);
  await other.api("DELETE", "/servers/fleet");
});
