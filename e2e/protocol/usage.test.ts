import { beforeAll, expect, test } from "vitest";
import { heldOn } from "../support/guards.mjs";
import { openSession } from "../support/raw.mjs";
import { stdioFixture } from "../support/servers.mjs";
import { Visitor } from "../support/visitor.mjs";
import { clientOf, sharedFleet } from "../support/vitest.mjs";

const fleet = sharedFleet();
let route, member, own, idle, between;

const usage = async (query, visitor = fleet) => (await visitor.api("GET", `/usage?${query}`)).items;

beforeAll(async () => {
  const server = await fleet.addServer({ name: "probe", tags: ["lab"], ...stdioFixture() });
  route = await fleet.addRoute([server], {
    slug: "team",
    tools: { "probe/remember": { approval: true }, "probe/log": { enabled: false } },
  });
  member = await Visitor.invited(fleet, { routes: [route] });
  [own, idle] = [
    await fleet.addKey(route, { name: "=laptop", owner: member.email }),
    await fleet.addKey(route, { name: "idle" }),
  ];
  await (await openSession(route)).call("probe__recall");
  // The next caller may be on another node, whose batch could be saved first. A read saves this one.
  await fleet.get("/calls");

  const session = await openSession(own);
  between = new Date().toISOString();
  await session.call("probe__large", { bytes: 100_000 });
  await session.call("probe__complain", { text: "the disk is full" });
  await session.call("probe__log");
  const held = session.call("probe__remember", { value: "x" });
  const [{ id, user }] = await heldOn(fleet, route);
  expect(user).toBe(member.email);
  await fleet.api("PATCH", `/approvals/${id}`, { decision: "deny" });
  await held;
});

test("calls, sessions and the export name the person, and are found by person, key and time", async () => {
  const count = async (query) => (await fleet.get(`/calls?${query}`)).items.length;
  const queries = [
    `user=${member.email.toUpperCase()}`,
    `caller=key:${own.keyId}`,
    "caller=%3Dlaptop",
    `from=${between}`,
    `to=${between}`,
  ];
  expect(await Promise.all(queries.map(count))).toEqual([4, 4, 4, 4, 1]);
  expect((await fleet.get("/calls")).items.map(({ user }) => user)).toEqual([...Array(4).fill(member.email), null]);
  expect((await fleet.get("/sessions")).items.map(({ user }) => user)).toEqual([null, member.email]);
  const [header, newest] = (await fleet.request("GET", "/calls.csv")).text.split("\r\n");
  expect(header).toMatch(/,error,user,denied,held_ms,result_bytes$/);
  expect(newest).toMatch(new RegExp(`^"20\\d\\d-.*Z","error",.*"'=laptop".*"${member.email}",1,`));
  expect((await fleet.request("GET", "/calls?from=yesterday")).body.error.fields).toHaveProperty("from");
});

test("usage is the same before and after it is summed, and a denial is no failure of the tool", async () => {
  const expected = [
    { name: member.email, calls: 4, errors: 1, denied: 2, maxResultBytes: expect.closeTo(100_000, -3) },
    { name: null, calls: 1, errors: 0, denied: 0 },
  ];
  expect(await usage("by=user")).toMatchObject(expected);
  await fleet.api("PATCH", "/settings", { retention: { days: 20 } });
  expect(await usage("by=user")).toMatchObject(expected);
  expect(await usage(`by=tool&to=${between}`)).toMatchObject([{ name: "probe/recall", calls: 1 }]);
  expect(await usage(`by=caller&from=${between}`)).toMatchObject([
    { name: "=laptop", id: `key:${own.keyId}`, user: member.email },
  ]);
  expect((await fleet.get("/traffic/rankings")).failing.map(({ tool }) => tool)).toEqual(["complain"]);
  expect((await fleet.get("/calls?status=error&denied=false")).items).toMatchObject([
    { tool: "complain", denied: false },
  ]);
  expect((await fleet.get("/calls?status=error")).items).toHaveLength(3);

  const csv = (await fleet.request("GET", "/usage.csv?by=caller")).text.split("\r\n");
  expect(csv[1]).toMatch(`"'=laptop","${member.email}",4,1,2,`);
  expect((await fleet.request("GET", "/usage.csv?by=day")).text).toMatch(/\n"20.*T00:00:00.000Z",\d/);
  expect((await fleet.get("/audit?action=usage.export")).items).toHaveLength(2);
  expect((await fleet.request("GET", "/usage?from=2030-01-02&to=2030-01-01")).status).toBe(400);
});

test("tools and keys with no call are listed", async () => {
  const unused = async (query) => (await fleet.get(`/usage/unused?${query}`)).items;
  expect((await unused("of=keys")).map(({ id }) => id)).toEqual([idle.keyId]);
  expect(await unused("of=tools")).toContainEqual({
    id: "probe/echo",
    name: "echo",
    server: "probe",
    routes: ["team"],
  });
  expect((await unused("of=tools")).map(({ name }) => name)).not.toContain("recall");
  expect((await unused(`of=tools&from=${between}`)).map(({ name }) => name)).toContain("recall");
});

test("a member sees their own usage and refusals, and of servers only the status of those on their routes", async () => {
  expect(await usage("by=user", member)).toMatchObject([{ name: member.email }]);
  expect(await usage(`by=user&caller=key:${route.keyId}`, member)).toEqual([]);
  await fleet.addServer({ name: "elsewhere", command: "no-such-program" }, "failed");
  expect((await member.api("GET", "/server-states")).items).toMatchObject([{ name: "probe", status: "ready" }]);

  for (const key of [`${own.keyId}.wrong`, `${idle.keyId}.wrong`, "${FLEET_KEY}"])
    await expect(clientOf({ ...route, headers: { "x-api-key": key } })).rejects.toThrow();
  const refused = async (visitor) =>
    (await visitor.api("GET", "/routes/team/refusals")).items.map(({ client, cause }) => `${client}: ${cause}`).sort();
  expect(await refused(member)).toEqual([
    expect.stringMatching(/^=laptop: .*secret is wrong/),
    expect.stringMatching(/^null: .*placeholder/),
  ]);
  expect(await refused(fleet)).toHaveLength(3);
});

test("tags are found, exported and imported, and another client's odd ones refuse nothing", async () => {
  expect((await fleet.get("/servers?tag=lab")).items).toMatchObject([{ name: "probe" }]);
  expect((await fleet.get("/export")).mcpServers.probe.tags).toEqual(["lab"]);
  expect((await fleet.request("PATCH", "/servers/probe", { tags: ["two words"] })).status).toBe(400);
  const { warnings } = await fleet.api("POST", "/import", {
    mcpServers: { other: { command: "x", disabled: true, tags: ["two words", "<b>"] } },
  });
  expect([(await fleet.get("/servers/other")).tags, warnings]).toEqual([
    ["two-words"],
    [expect.stringContaining('"tags"')],
  ]);
});

test("a failed call keeps the end of its server's log through a restart, and a process shows its memory", async () => {
  const [{ memoryBytes }] = (await fleet.get("/servers/probe/connections")).items;
  expect(memoryBytes).toBeGreaterThan(1_000_000);
  const session = await openSession(own);
  // The line and the answer come on two pipes, so only a later call is sure to have the line.
  await expect.poll(async () => JSON.stringify(await fleet.get("/servers/probe/log"))).toContain("the disk is full");
  await session.call("probe__fail");
  const [{ id }] = (await fleet.get("/calls?tool=fail")).items;
  await fleet.stop();
  await fleet.start();
  expect((await fleet.get(`/calls/${id}/server-log`)).items).toContainEqual(
    expect.objectContaining({ source: "stderr", text: "the disk is full" }),
  );
  expect((await member.request("GET", `/calls/${id}/server-log`)).status).toBe(403);
});
