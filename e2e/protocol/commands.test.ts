import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { ADMIN_ENV } from "../support/browser.mjs";
import { homeWith, runCommand, startCommand, terminalOf } from "../support/commands.mjs";
import { ADMIN_TOKEN, CLI, until } from "../support/fleet.mjs";
import { stdioFixture } from "../support/servers.mjs";
import { PASSWORD, Visitor } from "../support/visitor.mjs";
import { clientOf, sharedFleet } from "../support/vitest.mjs";

const fleet = sharedFleet({ env: ADMIN_ENV });
const run = terminalOf(fleet);
let route;

beforeAll(async () => {
  route = await fleet.addPassThrough({ name: "probe", ...stdioFixture() }, { slug: "probe" });
});

test("a server, a route and a key are made, used, edited and deleted from a terminal", async () => {
  const added = await run(
    "servers",
    "add",
    "Shop",
    "--env",
    "A=1=2",
    "--env",
    "B=b",
    "--tags",
    "a,b",
    "--",
    process.execPath,
    CLI,
    "demo",
  );
  expect(added).toMatchObject({ code: 0, out: expect.stringMatching(/^name +shop$/m) });
  await fleet.waitForStatus("shop", "ready");
  await run("routes", "create", "team", "--servers", "shop", "--no-prefix");
  const { json: made } = await run("keys", "create", "laptop", "--route", "team", "--json");
  const peer = await clientOf({ url: `${fleet.url}/mcp/team`, headers: { "x-api-key": made.key } });
  expect(await peer.json("check_stock", { sku: "MUG" })).toMatchObject({ stock: 14 });

  expect((await run("servers", "list")).out).toMatch(
    /^NAME +STATUS +TYPE +TOOLS +ROUTES +ERROR\n.*\nshop +ready +stdio +\d+ +team +-\n$/,
  );
  expect((await run("calls", "list", "--route", "team")).out).toMatch(/team +shop +check_stock +ok .* laptop/);
  const { json: edited } = await run("servers", "update", "shop", "--timeout-ms", "5000", "--unset", "env.A", "--json");
  expect([edited.timeoutMs, Object.keys(edited.env), edited.tags]).toEqual([5000, ["B"], ["a", "b"]]);
  expect((await run("servers", "disable", "shop", "--json")).json.enabled).toBe(false);
  expect((await run("keys", "revoke", "laptop")).code).toBe(0);
  await expect(peer.toolNames()).rejects.toThrow();
  expect((await fleet.get("/audit?action=key.delete")).items).toMatchObject([{ target: "laptop" }]);
});

test("a list has all its pages, and a log says how to get the next", async () => {
  for (let count = 0; count < 101; count++) await fleet.api("POST", "/groups", { name: `g${count}` });
  expect((await run("groups", "list", "--json")).json.items).toHaveLength(101);
  expect((await run("groups", "list", "--limit", "2")).err).toMatch(/For more, add --cursor/);
});

test("each kind of failure has its exit code and one clear line", async () => {
  const { token } = await fleet.api("POST", "/api-tokens", { name: "reader", role: "viewer" });
  for (const [running, code, cause] of [
    [run("servers", "get", "nothing"), 1, /no server "nothing"/],
    [run("routes", "add", "r", "--servers", "nothing"), 1, /servers/],
    [run("servers", "list", "--colour"), 2, /unknown option/],
    [run("servers", "add", "s", "--timeout-ms", "soon"), 2, /Give a number/],
    [run("call", "probe", "echo", "{oops"), 2, /not valid JSON/],
    [terminalOf(fleet, { FLEET_ADMIN_TOKEN: "" })("keys", "list"), 3, /not signed in.*mcp-fleet login/],
    [terminalOf(fleet, { FLEET_ADMIN_TOKEN: token })("servers", "delete", "probe"), 3, /Only an admin/],
    [terminalOf({ url: "http://127.0.0.1:2" })("routes", "list"), 4, /cannot be reached \(ECONNREFUSED\)/],
  ]) {
    const { code: given, out, err } = await running;
    expect([given, out, err.trim().split("\n")]).toEqual([code, "", [expect.stringMatching(cause)]]);
  }
});

test("help has the API's own fields and an example, and needs no gateway", async () => {
  const { code, out } = await runCommand(["servers", "add", "--help"]);
  expect(code).toBe(0);
  expect(out).toMatch(/--isolation <word>[^]*"caller"[^]*Examples:\n {2}mcp-fleet servers add docs/);
  expect(out).not.toContain("--status");
});

test("call prints a result, keeps long integers, fails with the tool, and lets no text steer the terminal", async () => {
  expect(await run("call", "probe", "echo", '{"message": "größe\\u001b[2J"}')).toMatchObject({
    code: 0,
    out: "größe\\u001b[2J\n",
  });
  const env = { FLEET_URL: fleet.url, FLEET_ADMIN_TOKEN: ADMIN_TOKEN };
  const piped = await runCommand(["call", "probe", "echo", "-", "--json"], env, '{"message": "a\\u009bb"}');
  expect(piped.json.content[0].text).toBe("a\u009bb");
  await run("call", "probe", "recall", '{"id": 12345678901234567890}');
  const [{ id }] = (await fleet.get("/calls?tool=recall")).items;
  expect((await run("calls", "get", id)).out).toMatch(/^arguments\.id +12345678901234567890$/m);
  expect(await run("call", "probe", "fail")).toMatchObject({ code: 1, out: "Failed on purpose\n" });
  expect(await run("call", "probe", "refuse")).toMatchObject({
    code: 1,
    err: expect.stringContaining("Refused on purpose"),
  });
});

test("check passes only if checks have run and passed, and writes a report", async () => {
  expect(await run("check")).toMatchObject({ code: 1, err: expect.stringContaining("no checks") });
  const save = (name, contains) =>
    run(
      "checks",
      "add",
      name,
      "--route",
      "probe",
      "--tool",
      "echo",
      "--arguments",
      '{"message": "hi"}',
      "--expect",
      JSON.stringify({ contains }),
    );
  await save("Greets", "hi");
  expect(await run("check")).toMatchObject({ code: 0, out: expect.stringContaining("1 passed, 0 failed") });
  expect(await run("check", "--unattended", "--json")).toMatchObject({ code: 1, json: { skipped: 1 } });
  await save('<Says> "bye"', "bye");
  const report = join(homeWith(), "checks.xml");
  expect(await run("check", "--junit", report)).toMatchObject({
    code: 1,
    out: expect.stringMatching(/failed +<Says>.*bye/),
  });
  expect(readFileSync(report, "utf8")).toMatch(/name="&#60;Says&#62; &#34;bye&#34;".*<failure message=/);
  expect((await run("check", "Greets")).code).toBe(0);
});

test("apply shows the difference without secrets, changes nothing on a dry run, and keeps what the file leaves out", async () => {
  const config = (timeoutMs) => `mcpServers:
  docs: { url: "http://127.0.0.1:2/mcp", enabled: false, timeoutMs: ${timeoutMs}, headers: { x-token: "\${DOCS_TOKEN}" } }
routes:
  docs: { servers: [docs, probe], tools: { probe/echo: { enabled: false } } }
`;
  const home = homeWith({
    "a.yaml": config(1000),
    "b.yaml": config(2000),
    "bad.yaml": "mcpServers:\n  x: { command: a, timeoutMs: soon }",
  });
  const apply = (DOCS_TOKEN, file, ...flags) => terminalOf(fleet, { DOCS_TOKEN })("apply", join(home, file), ...flags);
  expect(await apply(undefined, "a.yaml")).toMatchObject({ code: 1, err: expect.stringContaining("set DOCS_TOKEN") });
  expect(await apply(undefined, "bad.yaml")).toMatchObject({
    code: 1,
    err: expect.stringMatching(/Line 2.*timeoutMs/),
  });
  const { out } = await apply("first-secret", "a.yaml", "--dry-run");
  expect(out).toMatch(
    /^\+ server docs\n[^]*x-token: "\*+"[^]*\+ route docs\n {4}servers: \["docs","probe"\]\n {4}tools.probe\/echo.enabled: false\n/,
  );
  expect((await fleet.request("GET", "/servers/docs")).status).toBe(404);

  expect((await apply("first-secret", "a.yaml")).out).toContain("Applied.");
  await fleet.api("PATCH", "/servers/docs", { description: "Kept" });
  expect((await apply("first-secret", "a.yaml")).out).toBe("No changes.\n");
  expect((await apply("second-secret", "b.yaml")).out).toBe(
    '~ server docs\n    timeoutMs: 1000 -> 2000\n    headers.x-token: "********" (another secret)\n\nApplied.\n',
  );
  expect(await fleet.get("/servers/docs")).toMatchObject({ timeoutMs: 2000, description: "Kept" });
});

test("apply takes the gateway's own export as it is, shows an empty schema, and warns of what is misspelt", async () => {
  await fleet.addServer(
    { name: "secretive", command: "x", args: ["--token", "a-secret"], env: { A: "b" }, enabled: false },
    "disabled",
  );
  const tools = { "probe/echo": { approvalWhen: {} }, "probe/ehco": { approval: true } };
  const home = homeWith({
    "export.json": (await run("api", "GET", "/export")).out,
    "typos.json": JSON.stringify({ routes: { other: { servers: ["probe"], tools } }, check: [] }),
  });
  expect(await run("apply", join(home, "export.json"), "--strict")).toMatchObject({ code: 0, out: "No changes.\n" });
  const { out, err } = await run("apply", join(home, "typos.json"), "--dry-run");
  expect(out).toContain("tools.probe/echo.approvalWhen: {}");
  expect(err).toMatch(/"check" is not a part.*\n.*rule for probe\/ehco/);
  expect((await run("apply", join(home, "typos.json"), "--strict")).code).toBe(1);
  expect((await fleet.request("GET", "/routes/other")).status).toBe(404);
});

test("a terminal signs in through a browser as that person, until it signs out or the password changes", async () => {
  const [member, HOME] = [await Visitor.invited(fleet, { routes: [route] }), homeWith()];
  const asMember = (...args) => runCommand(args, { HOME });
  async function logIn() {
    const login = startCommand(["login", fleet.url, "--no-browser"], { HOME });
    const [, challenge, code] = await until(() => /challenge=(\w+)\n.*code: (\S+)\n/.exec(login.err));
    expect((await member.request("POST", "/account/terminals", { challenge, code: "BBBB-BBBB" })).status).toBe(400);
    expect((await fleet.request("POST", "/account/terminals", { challenge, code })).status).toBe(403);
    await member.api("POST", "/account/terminals", { challenge, code: code.toLowerCase() });
    expect((await login.ended).out).toContain(member.email);
    const withChallenge = { authorization: `Bearer fleet_terminal_${challenge}` };
    expect((await fleet.request("GET", "/account", undefined, withChallenge)).status).toBe(401);
  }
  await logIn();
  const file = join(HOME, ".mcp-fleet/connect/terminal.json");
  expect(statSync(file).mode & 0o777).toBe(0o600);
  expect((await asMember("call", "probe", "echo", '{"message": "mine"}')).out).toBe("mine\n");
  expect((await asMember("servers", "list")).code).toBe(3);
  const [{ token }] = JSON.parse(readFileSync(file, "utf8"));
  await asMember("logout");
  expect((await fleet.request("GET", "/account", undefined, { authorization: `Bearer ${token}` })).status).toBe(401);

  await logIn();
  await member.api("POST", "/account/password", { currentPassword: PASSWORD, newPassword: `${PASSWORD} 2` });
  expect((await asMember("routes", "list")).code).toBe(3);
  expect((await fleet.get(`/audit?action=account.terminal.sign-in&target=${member.email}`)).items).not.toEqual([]);
});
