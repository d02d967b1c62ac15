import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ADMIN_TOKEN, Fleet, temporaryDirectory } from "../support/fleet.mjs";
import { pidsIn, stdioFixture } from "../support/servers.mjs";
import { clientOf, ownFleet, remoteFixture, sharedFleet } from "../support/vitest.mjs";

const fleet = sharedFleet();
const importing = (mcpServers, query = "") => fleet.request("POST", `/import${query}`, { mcpServers });
const exists = async (name) => (await fleet.request("GET", `/servers/${name}`)).status === 200;
const parked = (...args) => ({ command: "unused", args, disabled: true });

function configFile(content) {
  const file = join(temporaryDirectory(), "fleet.json");
  writeFileSync(file, JSON.stringify(content));
  return file;
}

test("a dry run shows the exact command, masks secrets, and saves and runs nothing", async () => {
  const startsFile = join(temporaryDirectory(), "starts");
  const entry = { ...stdioFixture({ startsFile }), env: { TOKEN: "MARKER-secret" } };
  const { body, text } = await importing({ Preview: entry }, "?dryRun=true");
  expect(body.servers).toMatchObject([
    { name: "preview", action: "create", command: entry.command, args: entry.args, env: { TOKEN: "********" } },
  ]);
  expect(text).not.toContain("MARKER");
  expect([await exists("preview"), pidsIn(startsFile)]).toEqual([false, []]);
});

test("an imported remote server keeps its Authorization header, also out of an mcp-remote wrapper", async () => {
  const { url } = await remoteFixture({ transport: "sse", requiredHeader: ["authorization", "Bearer right"] });
  await importing({
    plain: { url, headers: { Authorization: "Bearer right" } },
    wrapped: { command: "npx", args: ["mcp-remote", url, "--header", "Authorization: Bearer right"] },
  });
  for (const name of ["plain", "wrapped"])
    expect(await fleet.waitForStatus(name, "ready")).toMatchObject({ type: "sse", url });
});

test("one bad entry, or one bad route, imports nothing", async () => {
  const badEntry = await fleet.request(
    "POST",
    "/import",
    '{"mcpServers": {\n"good": {"command": "x"},\n"bad": {"url": "nonsense"}}}',
  );
  expect([badEntry.status, badEntry.body.error.message]).toEqual([
    400,
    expect.stringMatching(/^Line 3: in "bad", url: /),
  ]);
  const badRoute = await fleet.request("POST", "/import", {
    mcpServers: { good: parked() },
    routes: { r: { servers: ["missing"] } },
  });
  expect([badRoute.status, await exists("good")]).toEqual([400, false]);
});

test("a clash refuses the import until it is decided, and the same entry again is no clash", async () => {
  await importing({ taken: { ...parked("first"), env: { OLD: "1" } } });
  expect((await importing({ taken: { ...parked("first"), env: { OLD: "1" } } })).body.servers[0].action).toBe(
    "unchanged",
  );
  expect([(await importing({ fresh: parked(), taken: parked("second") })).status, await exists("fresh")]).toEqual([
    409,
    false,
  ]);

  for (const choice of ["skip", "rename"]) await importing({ taken: parked("second") }, `?onClash=${choice}`);
  expect([(await fleet.get("/servers/taken")).args, (await fleet.get("/servers/taken-2")).args]).toEqual([
    ["first"],
    ["second"],
  ]);
  await importing({ taken: parked("third") }, "?onClash=replace");
  const { args, env } = await fleet.get("/servers/taken");
  expect([args, env]).toEqual([["third"], {}]);
});

test("a placeholder is never filled from the gateway's environment, and its server does not run without it", async () => {
  const { body } = await importing({
    lacking: { ...stdioFixture(), env: { A: "${FLEET_ADMIN_TOKEN}", B: "${UNSET:-fallback}" } },
  });
  expect(body.placeholders).toMatchObject([
    { name: "FLEET_ADMIN_TOKEN", isFilled: false },
    { name: "UNSET", isFilled: true },
  ]);
  expect(body.warnings.join()).toContain("${FLEET_ADMIN_TOKEN}, it is imported disabled");
  expect((await fleet.get("/servers/lacking")).status).toBe("disabled");
  expect((await importing({ nowhere: { url: "${input:address}" } })).body.error.message).toContain(
    "needs a value for ${input:address}",
  );
});

test("arguments and rules survive import, editing, export and --config, and secrets travel by variable", async () => {
  const source = await ownFleet();
  const { command, args } = stdioFixture();
  const awkward = ["/a b/c", "$${KEPT}", "--token", "MARKER-flag", "postgres://me:MARKER-password@db/x"];
  const far = {
    url: "http://127.0.0.1:9/mcp?key=MARKER-query",
    headers: { Authorization: "MARKER-header" },
    enabled: false,
  };
  await source.api("POST", "/import", {
    mcpServers: { "My Tools": { command, args: [...args, ...awkward], env: { FOO: "MARKER-env" } }, far },
  });
  await source.api("PATCH", "/servers/my-tools", { description: "Edited", isolation: "shared" });
  await source.api("POST", "/routes", {
    slug: "team",
    servers: ["my-tools"],
    access: "public",
    tools: { "my-tools/crash": { enabled: false } },
  });
  const exported = await source.get("/export");
  expect(JSON.stringify(exported)).not.toContain("MARKER");
  const again = await source.api("POST", "/import", exported);
  expect([...again.servers, ...again.routes].map(({ action }) => action)).toEqual([
    "unchanged",
    "unchanged",
    "unchanged",
  ]);

  const flags = ["--config", configFile(exported)];
  await expect(Fleet.start({ args: flags })).rejects.toThrow(
    /For far, set FAR__KEY, FAR__AUTHORIZATION in the environment. For my-tools, set .*MY_TOOLS__FOO in the/,
  );
  const env = {
    FAR__KEY: "q",
    FAR__AUTHORIZATION: "h",
    MY_TOOLS__TOKEN: "flag",
    MY_TOOLS__PASSWORD: "pw",
    MY_TOOLS__FOO: "from the environment",
  };
  const copy = await ownFleet({ args: flags, env });
  await copy.waitForStatus("my-tools", "ready");
  const peer = await clientOf({ url: `${copy.url}/mcp/team` });
  const seen = await peer.json("my-tools__inspect");
  expect([seen.argv.slice(1), seen.env.FOO]).toEqual([
    ["/a b/c", "${KEPT}", "--token", "flag", "postgres://me:pw@db/x"],
    "from the environment",
  ]);
  expect(await peer.toolNames()).not.toContain("my-tools__crash");
  expect(await copy.get("/export")).toEqual(exported);
});

test("replacing with an edited export restores it whole and keeps the secrets, but sends none elsewhere", async () => {
  const own = await ownFleet();
  const route = await own.addPassThrough({ name: "a", ...stdioFixture(), env: { TOKEN: "the secret" } }, { slug: "r" });
  const exported = await own.get("/export");
  await own.api("PATCH", "/servers/a", { enabled: false, isolation: "shared" });
  await own.api("PATCH", "/routes/r", { tools: { "a/inspect": { enabled: false } } });
  exported.mcpServers.a.description = "Edited";
  await own.api("POST", "/import?onClash=replace", exported);
  expect(await own.waitForStatus("a", "ready")).toMatchObject({ description: "Edited", isolation: "caller" });
  expect((await (await clientOf(route)).json("inspect")).env.TOKEN).toBe("the secret");

  exported.mcpServers.a.command = "another";
  expect((await own.api("POST", "/import?dryRun=true", exported)).placeholders).toMatchObject([
    { name: "A__TOKEN", isFilled: false },
  ]);
});

test("secrets in arguments show in neither a preview nor an export", async () => {
  const form = new FormData();
  form.set("file", JSON.stringify({ servers: { asked: parked("--token", "${input:token}", "${input:folder}") } }));
  form.set("options", JSON.stringify({ values: { "input:token": "MARKER", "input:folder": "/work" } }));
  const response = await fetch(`${fleet.url}/api/v1/import?dryRun=true`, {
    method: "POST",
    body: form,
    headers: { authorization: `Bearer ${ADMIN_TOKEN}` },
  });
  expect((await response.json()).servers[0].args).toEqual(["--token", "********", "/work"]);

  await importing({
    flags: parked(
      "--key",
      "MARKER",
      "-e",
      "ANY=MARKER",
      "--env=B=MARKER",
      '{"apiKey":"MARKER","port":"80"}',
      "--path",
      "/kept",
    ),
  });
  const { args } = (await fleet.get("/export")).mcpServers.flags;
  expect([args.join().includes("MARKER"), args.slice(5)]).toEqual([
    false,
    ['{"apiKey":"${FLAGS__APIKEY}","port":"80"}', "--path", "/kept"],
  ]);
});

test("--config changes nothing the second time, wins over edits, and keeps what it does not mention", async () => {
  const own = await ownFleet({
    args: ["--config", configFile({ mcpServers: { a: parked("one") }, routes: [{ slug: "r", servers: ["a"] }] })],
  });
  const restart = () => own.stop().then(() => own.start());
  const state = () => Promise.all(["/servers", "/routes"].map((path) => own.get(path)));
  await own.api("POST", "/servers", { name: "b", command: "unused", enabled: false });
  await own.api("PATCH", "/routes/r", { tools: { "a/x": { enabled: false } } });
  await own.api("PATCH", "/servers/a", { env: { ADDED: "later" } });
  const before = await state();
  await restart();
  expect(await state()).toEqual(before);

  await own.api("PATCH", "/servers/a", { args: ["edited"] });
  await restart();
  expect((await own.get("/servers/a")).args).toEqual(["one"]);
});
