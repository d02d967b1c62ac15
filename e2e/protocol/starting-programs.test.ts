// Starting programs as people have them: through an installer, from a home directory, and only once.
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { ADMIN_TOKEN, temporaryDirectory } from "../support/fleet.mjs";
import { listening } from "../support/middleboxes.mjs";
import { openSession } from "../support/raw.mjs";
import { pidsIn, stdioFixture } from "../support/servers.mjs";
import { freePort } from "../support/services.mjs";
import { clientOf, closedAfterTest, ownFleet, sharedFleet } from "../support/vitest.mjs";

const HOME = temporaryDirectory();
const PASSED_ON = {
  REQUESTS_CA_BUNDLE: "/ca.pem",
  JAVA_HOME: "/jdk",
  DOCKER_HOST: "unix:///d",
  DISPLAY: ":0",
  UV_INDEX_URL: "x",
};
const KEPT_BACK = { NPM_TOKEN: "MARKER", npm_config__authToken: "MARKER", AWS_SECRET_ACCESS_KEY: "MARKER" };
const fleet = sharedFleet({ env: { HOME, ...PASSED_ON, ...KEPT_BACK, all_proxy: "http://127.0.0.1:9" } });
const FIXTURE = pathToFileURL(stdioFixture().args[0]).href;
const logOf = async (gateway, name) =>
  (await gateway.get(`/servers/${name}/log`)).items.map(({ text }) => text).join("\n");

/** A server that runs `code` and then the fixture. */
function after(code, options = {}) {
  const file = join(temporaryDirectory(), "server.mjs");
  writeFileSync(file, `${code};\nawait import("${FIXTURE}");`);
  return { command: process.execPath, args: [file, JSON.stringify(options)] };
}

describe("npx with a cold cache", () => {
  const npx = (registry) => ({
    command: join(dirname(process.execPath), "npx"),
    args: ["-y", "cold-server"],
    cwd: HOME,
    env: {
      npm_config_registry: registry,
      npm_config_cache: temporaryDirectory(),
      npm_config_fetch_retries: "0",
      all_proxy: "",
    },
  });

  test("is shown as installing, outlasts the time for a handshake, and is started once", async () => {
    const folder = join(temporaryDirectory(), "package");
    const manifest = { name: "cold-server", version: "1.0.0", bin: { "cold-server": "cli.mjs" } };
    mkdirSync(folder);
    writeFileSync(join(folder, "package.json"), JSON.stringify(manifest));
    writeFileSync(join(folder, "cli.mjs"), `#!/usr/bin/env node\nimport "${FIXTURE}";`);
    const tarball = execFileSync("tar", ["cz", "package"], { cwd: dirname(folder) });
    const downloads = [];
    const serve = ({ url, headers }, response) => {
      if (url.endsWith(".tgz")) return downloads.push(response);
      if (url !== "/cold-server") return response.writeHead(404).end();
      const versions = { "1.0.0": { ...manifest, dist: { tarball: `http://${headers.host}/cold-server.tgz` } } };
      response.end(JSON.stringify({ name: manifest.name, "dist-tags": { latest: "1.0.0" }, versions }));
    };
    const registry = await closedAfterTest(listening(createServer(serve)));
    const own = await ownFleet({ env: { HOME, FLEET_CONNECT_TIMEOUT_MS: "2000" } });
    await own.api("POST", "/servers", { name: "cold", ...npx(registry.origin) });
    await expect.poll(() => downloads).toHaveLength(1);
    await expect.poll(() => own.get("/servers/cold")).toMatchObject({ status: "starting", installing: true });
    downloads[0].end(tarball);
    expect([(await own.waitForStatus("cold", "ready")).installing, downloads.length]).toEqual([false, 1]);
  });

  test("names a registry that cannot be reached", async () => {
    const host = `127.0.0.1:${await freePort()}`;
    const { error, diagnosis } = await fleet.api("POST", "/server-checks", npx(`http://${host}`));
    expect([error.split("\n")[0], diagnosis.step]).toEqual([
      expect.stringContaining(`registry ${host} could not be reached`),
      "install",
    ]);
  });
});

test("startTimeoutMs ends a start, and more time is offered", async () => {
  const { name, error, diagnosis } = await fleet.addServer(
    { ...stdioFixture({ startDelayMs: 1000 }), startTimeoutMs: 100 },
    "failed",
  );
  expect(error).toContain("within 100 ms");
  await fleet.api("PATCH", `/servers/${name}`, diagnosis.remedy.patch);
  await fleet.waitForStatus(name, "ready");
});

test("a slow start that shows no sign of installing gets more time with each try", async () => {
  const own = await ownFleet({ env: { FLEET_CONNECT_TIMEOUT_MS: "700" } });
  expect((await own.addServer(stdioFixture({ startDelayMs: 1000 }))).error).toBeNull();
});

test("~ means the home directory, in a command, an argument, the folder and a path in env", async () => {
  symlinkSync(process.execPath, join(HOME, "node"));
  const args = [...stdioFixture().args, "~/a", "--in=~/b", "a~/c", "~other"];
  const route = await fleet.addPassThrough({ command: "~/node", args, cwd: "~", env: { FILE: "~/d", WORD: "~" } });
  const { argv, env } = await (await clientOf(route)).json("inspect");
  expect([...argv.slice(1), env.FILE, env.WORD]).toEqual([
    `${HOME}/a`,
    `--in=${HOME}/b`,
    "a~/c",
    "~other",
    `${HOME}/d`,
    "~",
  ]);
});

test("what launchers need is passed on, secrets are not, and a server's proxy wins", async () => {
  const envWith = async (proxy) =>
    (await (await clientOf(await fleet.addPassThrough({ ...stdioFixture(), proxy }))).json("inspect")).env;
  const env = await envWith(null);
  expect(env).toMatchObject({ ...PASSED_ON, all_proxy: "http://127.0.0.1:9" });
  expect(JSON.stringify(env)).not.toMatch(new RegExp(`MARKER|${ADMIN_TOKEN}`));
  expect(Object.keys(await envWith("none")).filter((name) => /proxy/i.test(name))).toEqual([]);
  expect(await envWith("http://127.0.0.1:8")).toMatchObject({
    https_proxy: "http://127.0.0.1:8",
    HTTP_PROXY: "http://127.0.0.1:8",
  });
});

test.runIf(process.platform === "linux")(
  "a secret that is given as a file is not in the gateway's environment",
  async () => {
    const file = join(temporaryDirectory(), "token");
    writeFileSync(file, `${ADMIN_TOKEN}\n`);
    const own = await ownFleet({ env: { FLEET_ADMIN_TOKEN: "", FLEET_ADMIN_TOKEN_FILE: file } });
    expect((await own.request("GET", "/servers")).status).toBe(200);
    expect(readFileSync(`/proc/${own.child.pid}/environ`, "utf8")).not.toContain(ADMIN_TOKEN);
  },
);

const USAGE = [
  "",
  "Usage: server --token=<token>",
  ...Array.from({ length: 30 }, (_, at) => `  --flag-${at}  An example`),
];

test.each(
  [
    [
      "before its usage",
      "error",
      ["Error: No access token was provided.", ...USAGE],
      "Error: No access token was provided.",
    ],
    [
      "after its usage",
      "error",
      [...USAGE, "server: error: --token is required"],
      "server: error: --token is required",
    ],
    ["on stdout", "log", ["API_KEY must be set", ...USAGE], "API_KEY must be set"],
    [
      "in a traceback",
      "error",
      ["Traceback (most recent call last):", ...USAGE.map(() => "  raise Error()"), "KeyError: 'TOKEN'"],
      "KeyError: 'TOKEN'",
    ],
  ].map(([name, stream, lines, cause]) => [name, stream, lines.join("\n"), cause]),
)("the cause that a server prints %s is shown", async (_name, stream, output, cause) => {
  const { error, diagnosis } = await fleet.api(
    "POST",
    "/server-checks",
    after(`console.${stream}(${JSON.stringify(output)}); process.exit(1)`),
  );
  expect([error.split("\n").at(-1), diagnosis.step]).toEqual([cause, "start"]);
});

test("a second connection to a server with a fixed port harms nobody, and sharing is offered", async () => {
  const listen = `(await import("node:net")).createServer().listen(${await freePort()}, "127.0.0.1"); await new Promise((go) => setTimeout(go, 50))`;
  const route = await fleet.addPassThrough(after(listen));
  const [first, second] = [await clientOf(route), await clientOf(route, { capabilities: { sampling: {} } })];
  await first.call("remember", { value: "kept" });
  await expect(second.call("recall")).rejects.toThrow(/unable to run twice/);
  const { name, status, diagnosis } = await fleet.get(`/servers/${route.servers[0]}`);
  expect([status, await first.text("recall"), diagnosis.cause]).toEqual([
    "ready",
    "kept",
    expect.stringContaining("EADDRINUSE"),
  ]);

  await fleet.api("PATCH", `/servers/${name}`, diagnosis.remedy.patch);
  expect(await fleet.waitForStatus(name, "ready")).toMatchObject({ isolation: "shared", diagnosis: null });
  await first.call("remember", { value: "shared" });
  expect(await second.text("recall")).toBe("shared");
});

test("a tool error that speaks of a browser in use gets the same offer, but only beside another connection", async () => {
  const route = await fleet.addPassThrough(stdioFixture());
  const result = {
    isError: true,
    content: [{ type: "text", text: "Browser is already in use for /profile, use --isolated" }],
  };
  const remedyAfterCallBy = async (caller) => {
    await (
      await openSession(caller)
    ).call("raw", { text: `{"jsonrpc":"2.0","id":$ID,"result":${JSON.stringify(result)}}` });
    return (await fleet.get(`/servers/${route.servers[0]}`)).diagnosis?.remedy.patch;
  };
  expect([await remedyAfterCallBy(route), await remedyAfterCallBy(await fleet.addKey(route))]).toEqual([
    undefined,
    { isolation: "shared" },
  ]);
  expect(JSON.stringify(await fleet.get(`/servers/${route.servers[0]}`))).not.toContain("/profile");
});

test.each([
  ["idleness", {}, { idleMs: 200 }, "closed after 0.2 idle seconds"],
  ["the cap", { FLEET_MAX_PROCESSES: "1" }, {}, "closed to make room"],
])(
  "a connection that is closed for %s is noted in the server's log and on the session",
  async (_name, env, settings, words) => {
    const own = await ownFleet({ env });
    const route = await own.addPassThrough({ ...stdioFixture(), ...settings });
    for (const caller of [route, await own.addKey(route)]) await (await openSession(caller)).call("recall");
    await expect
      .poll(async () => (await own.get("/sessions")).items[0].events)
      .toEqual([{ time: expect.any(String), text: expect.stringContaining(words) }]);
    expect(await logOf(own, route.servers[0])).toContain(words);
  },
);

test("a server that asks for roots a moment after its start has them before the first call", async () => {
  const startsFile = join(temporaryDirectory(), "starts");
  const file = join(temporaryDirectory(), "late-roots.mjs");
  writeFileSync(
    file,
    `
    import { appendFileSync } from "node:fs";
    import { createInterface } from "node:readline";
    const send = (message) => console.log(JSON.stringify({ jsonrpc: "2.0", ...message }));
    let root = "none";
    appendFileSync(${JSON.stringify(startsFile)}, process.pid + "\\n");
    for await (const line of createInterface({ input: process.stdin })) {
      const { id, method, params, result } = JSON.parse(line);
      if (result) root = result.roots[0]?.uri;
      if (method === "initialize") send({ id, result: { ...params, capabilities: { tools: {} }, serverInfo: {} } });
      if (method === "tools/list") send({ id, result: { tools: [{ name: "root" }] } }), setTimeout(send, 20, { id: "r", method: "roots/list" });
      if (method === "tools/call") send({ id, result: { content: [{ type: "text", text: root }] } });
      if (method === "ping" || method === "server/discover") send({ id, result: {} });
    }`,
  );
  const route = await fleet.addPassThrough({ command: process.execPath, args: [file] });
  const before = pidsIn(startsFile).length;
  for (const era of ["legacy", "modern"]) {
    const client = await clientOf(await fleet.addKey(route), { era, capabilities: { roots: {} } });
    expect(await client.text("root")).toBe("file:///work");
  }
  expect(pidsIn(startsFile)).toHaveLength(before + 2);
});
