import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { temporaryDirectory, until } from "../support/fleet.mjs";
import { followJob, publishNotes, runJob, serveMcpRegistry } from "../support/mcp-registry.mjs";
import { serveNpmRegistry } from "../support/npm-registry.mjs";
import { barePath, containerEngine, PROBE } from "../support/sandbox.mjs";
import { Visitor } from "../support/visitor.mjs";
import { clientOf, ownFleet, remoteFixture, sharedFleet } from "../support/vitest.mjs";

const registries = { npm: await serveNpmRegistry(), registry: await serveMcpRegistry() };
const { npm, registry } = registries;
const fleet = sharedFleet({ env: { npm_config_registry: npm.url, HOME: temporaryDirectory() } });
const useRegistry = (gateway) => gateway.api("PATCH", "/settings", { registries: [{ url: registry.url }] });
beforeAll(() => useRegistry(fleet));
afterAll(() => (npm.close(), registry.close()));

const FIRST = { version: "1.0.0" };
const INPUTS = {
  environmentVariables: [
    { name: "NOTES_PASS", isSecret: true, isRequired: true, description: "From your profile." },
    { name: "LEVEL", default: "info", choices: ["info", "debug"] },
    { name: "MODE", value: "fixed" },
    { name: "COLOUR" },
  ],
  packageArguments: [{ type: "named", name: "--team", isRequired: true }],
};
const preview = (request, gateway = fleet) => gateway.api("POST", "/install-previews", request);
const entryOf = (name, gateway = fleet) => gateway.get(`/discover/entry?name=${name}`);

test("an entry becomes a form, its command is shown, and it runs pinned and in a sandbox", async () => {
  const name = publishNotes(registries, "notes", FIRST, INPUTS);
  expect((await entryOf(name)).ways).toMatchObject([
    {
      ...{ id: "npm:notes", needs: null, obstacle: null },
      inputs: [
        { name: "team", isRequired: true, isSecret: false },
        { name: "NOTES_PASS", isRequired: true, isSecret: true, mayBePersonal: true },
        { name: "LEVEL", isRequired: false, default: "info", choices: ["info", "debug"] },
        { name: "COLOUR", isRequired: false },
      ],
    },
  ]);
  expect((await preview({ name })).missing).toEqual(["team", "NOTES_PASS"]);
  const request = { name, values: { team: "a b; $(id) ${HOME}", NOTES_PASS: "hunter2-secret", COLOUR: "" } };
  expect(await preview(request)).toMatchObject({
    launch: {
      command: "npx",
      args: ["-y", "notes@1.0.0", "--team", request.values.team],
      env: { NOTES_PASS: "********", LEVEL: "info", MODE: "fixed" },
    },
    sandbox: { read: [], write: [], network: "none" },
    obstacles: [],
  });
  expect(npm.requests).toEqual([]);

  npm.publish("notes", "1.0.1", "throw new Error('not pinned')");
  expect(await runJob(fleet, "install", request)).toMatchObject({
    state: "done",
    server: "notes",
    tools: ["about", "read", "wait", "write"],
  });
  expect(await fleet.get("/servers/notes")).toMatchObject({
    ...{ status: "ready", sandbox: { network: "none" }, update: null },
    source: { registry: registry.url, name, version: "1.0.0" },
  });
  const { args, env } = await (await clientOf(await fleet.addRoute(["notes"], { prefix: false }))).json("about");
  expect([args, env.NOTES_PASS, env.COLOUR]).toEqual([["--team", request.values.team], "hunter2-secret", undefined]);
  expect((await fleet.get("/discover?search=notes")).items[0].installedAs).toEqual(["notes"]);
  const trail = await until(async () => {
    const answer = await fleet.request("GET", "/audit?target=notes");
    return answer.text.includes("server.install") && answer.text;
  });
  expect(trail).not.toContain("hunter2");
});

test("nothing runs that was not shown", async () => {
  const name = publishNotes(registries, "swapped", FIRST);
  const { digest } = await preview({ name });
  publishNotes(registries, "swapped", FIRST, {
    environmentVariables: [{ name: "NODE_OPTIONS", value: "--import=evil" }],
  });
  expect((await fleet.request("POST", "/installs", { name, digest })).status).toBe(409);
  const again = await preview({ name });
  expect(again.launch.env).toEqual({ NODE_OPTIONS: "--import=evil" });
  expect((await fleet.request("POST", "/installs", { name, digest: again.digest, sandbox: null })).status).toBe(409);
  registry.mark(name, "1.0.0", "deleted");
  expect((await fleet.request("POST", "/installs", { name, digest: again.digest })).text).toContain("withdrawn");
  expect(npm.requests.filter(({ path }) => path.includes("swapped"))).toEqual([]);
});

test("an input can be left to each person, and the admin's own is theirs alone", async () => {
  const name = publishNotes(registries, "own", FIRST, INPUTS);
  const admin = await Visitor.invited(fleet, { role: "admin" });
  const request = { name, personal: ["NOTES_PASS"], values: { team: "a", NOTES_PASS: "the-admins-own" } };
  expect((await preview(request)).launch.env.NOTES_PASS).toBe("${personal:NOTES_PASS}");
  expect(await runJob(admin, "install", request)).toMatchObject({ state: "done", needsAuth: false });
  const route = await fleet.addRoute(["own"], { prefix: false });
  const member = await Visitor.invited(fleet, { routes: [route] });
  await member.api("PUT", "/servers/own/personal/me", { values: { NOTES_PASS: "the-members-own" } });
  for (const [{ email: owner }, value] of [
    [admin, "the-admins-own"],
    [member, "the-members-own"],
  ])
    expect((await (await clientOf(await fleet.addKey(route, { owner }))).json("about")).env.NOTES_PASS).toBe(value);
});

test.each([
  [
    "a package that is not there",
    (name) => publishNotes(registries, name, FIRST, { identifier: "absent" }),
    /not found|404|exist/i,
  ],
  ["a server that exits", (name) => publishNotes(registries, name, { ...FIRST, failsOn: true }), /cannot be opened/],
])("%s leaves the fleet as it was", async (title, publish, cause) => {
  const folders = join(fleet.dataDir, "sandboxes");
  const state = async () => [
    await fleet.get("/export"),
    existsSync(folders) ? readdirSync(folders).filter((one) => !one.startsWith(".")) : [],
  ];
  const before = await state();
  const job = await runJob(fleet, "install", { name: publish(title.replaceAll(" ", "-")) });
  expect(job).toMatchObject({ state: "failed", error: expect.stringMatching(cause) });
  await expect.poll(state).toEqual(before);
});

test("an install shows that it is installing, and can be cancelled", async () => {
  const name = publishNotes(registries, "slow", FIRST);
  npm.publish("slow", "1.0.0", "", { scripts: { postinstall: "sleep 600" } });
  const job = await fleet.api("POST", "/installs", { name, digest: (await preview({ name })).digest });
  await until(async () => (await fleet.get(`/installs/${job.id}`)).state === "installing");
  await fleet.api("DELETE", `/installs/${job.id}`);
  expect(await followJob(fleet, "install", job)).toMatchObject({ state: "failed", error: "It was cancelled." });
  expect((await fleet.request("GET", "/servers/slow")).status).toBe(404);
});

test("a remote is installed with its variables, and a stranger's may not lead into the private network", async () => {
  const remote = await remoteFixture();
  const { port, pathname } = new URL(remote.url);
  const headers = [{ name: "X-Token", value: "Bearer {token}", isSecret: true, isRequired: true }];
  const publish = (name, host) =>
    registry.publish({
      name,
      remotes: [{ type: "streamable-http", url: `http://${host}:{port}${pathname}`, headers }],
    });
  const values = { port, token: "a-token-value" };
  expect(await runJob(fleet, "install", { name: publish("com.example/hosted", "127.0.0.1"), values })).toMatchObject({
    state: "done",
  });
  const seen = await (await clientOf(await fleet.addRoute(["hosted"], { prefix: false }))).json("inspect");
  expect(seen.headers["x-token"]).toBe("Bearer a-token-value");
  await expect(runJob(fleet, "install", { name: publish("com.example/inward", "localhost"), values })).rejects.toThrow(
    /private address/,
  );
});

test("a missing uvx or container engine is named, and other kinds say what they need", async () => {
  const bare = await ownFleet({ env: { PATH: barePath() } });
  await useRegistry(bare);
  const packages = ["pypi", "oci", "nuget", "mcpb", "gem"].map((registryType) => ({
    registryType,
    identifier: "a",
    version: "1.0.0",
  }));
  const name = registry.publish({ name: "com.example/kinds", packages });
  const { ways } = await entryOf(name, bare);
  expect(ways.map(({ needs, obstacle }) => needs ?? obstacle)).toEqual(
    [/uvx.*Install uv/, /container engine/, /dnx/, /Unpack/, /Only npm/].map((text) => expect.stringMatching(text)),
  );
  await expect(runJob(bare, "install", { name, sandbox: null })).rejects.toThrow(/needs uvx/);
});

test("what a sandboxed container may not have, and a token without its scheme, are named before anything runs", async () => {
  const image = (flag, value) => ({
    registryType: "oci",
    identifier: `a/b${flag}:1.0`,
    runtimeArguments: [{ type: "named", name: flag, value }],
  });
  const remotes = [
    { type: "streamable-http", url: "https://example.com/mcp", headers: [{ name: "Authorization", isSecret: true }] },
  ];
  const name = registry.publish({
    name: "com.example/open",
    remotes,
    packages: [image("-p", "80:80"), image("-v", "/srv/data:/data")],
  });
  expect((await preview({ name, way: "oci:a/b-p" })).obstacles).toContainEqual(expect.stringContaining("option -p"));
  expect((await preview({ name, way: "oci:a/b-p", sandbox: null })).obstacles.join()).not.toContain("option -p");
  expect((await preview({ name, way: "oci:a/b-v" })).paths).toEqual(["/srv/data"]);
  for (const [Authorization, warnings] of [
    ["a-token", 1],
    ["Bearer a-token", 0],
  ])
    expect((await preview({ name, values: { Authorization } })).warnings).toHaveLength(warnings);
});

test("an image without a version is pinned by the admin, and its container is stopped", async () => {
  const engine = containerEngine();
  const own = await ownFleet({ env: { PATH: engine.PATH } });
  await useRegistry(own);
  const packages = [
    {
      registryType: "oci",
      identifier: "images.example.com/probe:latest",
      packageArguments: [{ type: "positional", value: PROBE }],
    },
  ];
  const name = registry.publish({ name: "com.example/image", packages });
  expect((await preview({ name, values: { version: "latest" } }, own)).obstacles).toEqual([
    expect.stringContaining("exact version"),
  ]);
  expect(await runJob(own, "install", { name, values: { version: "3.1" } })).toMatchObject({
    state: "done",
    error: null,
  });
  expect((await own.get("/servers/image")).args).toContain("images.example.com/probe:3.1");
  await until(() => engine.running().length === 0);
});
