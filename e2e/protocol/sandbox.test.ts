import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { createServer as createHttpServer } from "node:http";
import { createServer } from "node:net";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { ROOT, temporaryDirectory } from "../support/fleet.mjs";
import { serveNpmRegistry } from "../support/npm-registry.mjs";
import { barePath, folderWith, probe, PROBE } from "../support/sandbox.mjs";
import { isRunning } from "../support/servers.mjs";
import { clientOf, closedAfterTest, ownFleet, sharedFleet } from "../support/vitest.mjs";

const outer = folderWith({
  "note.txt": "in reach",
  "home/.ssh/id": "a key",
  "home/work/a.txt": "work",
  token: "t".repeat(40),
});
const [HOME, dataDir] = [join(outer, "home"), join(outer, "state/data")];
mkdirSync(dataDir, { recursive: true });
const fleet = sharedFleet({ dataDir, env: { HOME, FLEET_SECRET_FILE: join(outer, "token") } });

async function open(settings, gateway = fleet) {
  const server = await gateway.addServer(settings);
  const route = await gateway.addRoute([server], { prefix: false });
  const refusals = async () => (await gateway.get(`/servers/${server.name}/sandbox-refusals`)).items;
  return { ...(await clientOf(route)), name: server.name, route, refusals };
}

async function listening(server) {
  const seen = [];
  server.on("connection", (socket) => seen.push(socket));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => (server.close(), seen.forEach((socket) => socket.destroy())));
  return { port: server.address().port, seen };
}

const site = (body) => listening(createHttpServer((_request, response) => response.end(body)));
/** Answers only once the other side has ended, which a careless relay does not pass on. */
const echo = () =>
  listening(createServer({ allowHalfOpen: true }, async (socket) => socket.end(`${await once(socket, "data")} back`)));

describe("files", () => {
  test("a server has the folders that it was given, and no others", async () => {
    const [read, write, other] = [1, 2, 3].map(() => folderWith({ "a.txt": "text" }));
    const { text } = await open(probe({ read: [read], write: [write] }));
    expect(await text("read", { path: `${read}/a.txt` })).toBe("text");
    expect(await text("write", { path: `${read}/b.txt` })).toContain("EROFS");
    expect(await text("write", { path: `${write}/b.txt` })).toBe("done");
    expect(readFileSync(`${write}/b.txt`, "utf8")).toBe("written");
    for (const path of [
      `${other}/a.txt`,
      `${dataDir}/fleet.db`,
      `${HOME}/.ssh/id`,
      `${ROOT}/package.json`,
      "/etc/shadow",
    ])
      expect(await text("read", { path })).toContain("ENOENT");
    await text("link", { path: `${write}/out`, to: other });
    expect(await text("read", { path: `${write}/out/a.txt` })).toContain("ENOENT");
    for (const path of ["/usr/bin/x", "/etc/x", "/x"]) expect(await text("write", { path })).toContain("EROFS");
  });

  test("a folder around our data and the person's home opens neither", async () => {
    const { text, json } = await open(probe({ write: [outer], read: ["~/work"] }));
    expect(await text("read", { path: `${outer}/note.txt` })).toBe("in reach");
    expect(await json("list", { path: dataDir })).toEqual([]);
    expect(await json("list", { path: HOME })).toEqual(["work"]);
    expect(await text("read", { path: `${outer}/token` })).not.toContain("ttt");
    expect(await text("write", { path: `${dataDir}/secret` })).toContain("EROFS");
    // It would be found under its new name at the next start.
    expect(await text("rename", { path: `${outer}/state`, to: `${outer}/moved` })).toContain("EBUSY");
  });

  test.each([
    ["/", "processes and devices"],
    ["/proc/1", "processes and devices"],
    [dataDir, "MCP Fleet's own data"],
    ["~", "the whole home folder"],
    ["/no/such/folder", "does not exist"],
  ])("%s cannot be given", async (path, cause) => {
    expect((await fleet.addServer(probe({ read: [path] }), "failed")).error).toContain(cause);
  });

  test("a server cannot widen its sandbox by putting a link where a given folder was", async () => {
    const [write, other] = [temporaryDirectory(), temporaryDirectory()];
    const { text, name } = await open(probe({ write: [write] }));
    await text("link", { path: `${write}/docs`, to: other });
    await fleet.api("PATCH", `/servers/${name}`, { sandbox: { read: [PROBE, `${write}/docs`] } });
    expect((await fleet.waitForStatus(name, "failed")).error).toContain("a link that leads out");
  });

  test("the home is private, outlasts a restart, and goes with the server", async () => {
    const folders = () => readdirSync(join(dataDir, "sandboxes"));
    const other = await open(probe());
    const before = folders();
    const { text, name } = await open(probe());
    await text("write", { path: "~/state" });
    await fleet.api("POST", `/servers/${name}/restart`);
    expect(await text("read", { path: "~/state" })).toBe("written");
    expect(await other.text("read", { path: "~/state" })).toContain("ENOENT");
    await fleet.api("DELETE", `/servers/${name}`);
    await expect.poll(folders).toEqual(before);
  });

  test("people with their own values have their own homes", async () => {
    const server = await fleet.addServer({ ...probe(), env: { TOKEN: "${personal:TOKEN}" }, personal: { TOKEN: {} } });
    const route = await fleet.addRoute([server], { prefix: false });
    const clients = [];
    for (const one of [route, await fleet.addKey(route)]) {
      await fleet.api("PUT", `/servers/${server.name}/personal/key:${one.keyId}`, { values: { TOKEN: one.keyId } });
      clients.push(await clientOf(one));
    }
    expect(await clients[0].text("write", { path: "~/token" })).toBe("done");
    expect(await clients[1].text("read", { path: "~/token" })).toContain("ENOENT");
  });

  test("a file that it missed is shown, until it is allowed", async () => {
    const folder = folderWith({ "a.txt": "text" });
    const { text, name, refusals } = await open(probe());
    for (const path of [`${folder}/a.txt`, `${folder}/nowhere.txt`, `${dataDir}/fleet.db`])
      await text("read", { path });
    await expect.poll(refusals).toMatchObject([{ kind: "read", subject: `${folder}/a.txt`, grant: folder }]);
    await fleet.api("PATCH", `/servers/${name}`, { sandbox: { read: [PROBE, folder] } });
    expect(await refusals()).toEqual([]);
    expect(await text("read", { path: `${folder}/a.txt` })).toBe("text");
    await text("write", { path: `${folder}/new.txt` });
    await expect.poll(refusals).toMatchObject([{ kind: "write", grant: folder }]);
  });

  test("so is the script that it could not start without", async () => {
    const { name } = await fleet.addServer({ command: "node", args: [PROBE], sandbox: {} }, "failed");
    const refusals = () => fleet.get(`/servers/${name}/sandbox-refusals`);
    await expect.poll(refusals).toMatchObject({ items: [{ kind: "read", subject: PROBE }] });
  });
});

describe("processes", () => {
  test("it sees no other process, and its variables are not on a command line", async () => {
    const env = { API_TOKEN: "a secret 'value' $HOME", "odd.name": "kept" };
    const { text, json } = await open({ ...probe(), env });
    expect(await text("signal", { pid: fleet.child.pid })).toContain("ESRCH");
    expect((await json("commands")).join()).not.toContain("cli.js");
    expect(await json("env")).toMatchObject(env);
    expect(Object.keys(await json("env")).filter((name) => /^(FLEET|NODE_CHANNEL|SANDBOX)/.test(name))).toEqual([]);
    expect(execFileSync("ps", ["-ww", "-eo", "args"], { encoding: "utf8" })).not.toContain(env.API_TOKEN);
  });

  test("it is given time to stop", async () => {
    const write = temporaryDirectory();
    const { text, name } = await open({ ...probe({ write: [write] }), env: { FAREWELL_FILE: `${write}/bye` } });
    await text("rename", { path: `${write}/bye`, to: `${write}/of-the-listing` });
    await fleet.api("PATCH", `/servers/${name}`, { enabled: false });
    await expect.poll(() => existsSync(`${write}/bye`)).toBe(true);
  });

  test("it ends with a gateway that is killed", async () => {
    const own = await ownFleet();
    const { text, name } = await open({ ...probe(), env: { FAREWELL_FILE: "/tmp/bye" } }, own);
    await text("env");
    const [{ pid }] = (await own.get(`/servers/${name}/connections`)).items;
    const family = execFileSync("pgrep", ["-g", `${pid}`], { encoding: "utf8" })
      .trim()
      .split("\n")
      .map(Number);
    expect(family).toHaveLength(3);
    await own.stop("SIGKILL");
    await expect.poll(() => family.filter(isRunning)).toEqual([]);
  });

  test("where no sandbox can run it does not start, and may be told to go without", async () => {
    const own = await ownFleet({ env: { PATH: barePath() } });
    const { name, error, diagnosis } = await own.addServer(probe(), "failed");
    expect(error).toMatch(/none can run on this machine.\nInstall bubblewrap/);
    expect(await own.get("/sandbox-support")).toMatchObject({ engine: null });
    await own.api("PATCH", `/servers/${name}`, diagnosis.remedy.patch);
    expect(await own.waitForStatus(name, "ready")).toMatchObject({ sandbox: null });
  });
});

describe("network", () => {
  test("with none, nothing is reached in any way, and what was asked for is shown", async () => {
    const { port, seen } = await site("page");
    const { text, refusals } = await open(probe());
    expect(await text("fetch", { url: `http://127.0.0.1:${port}` })).toContain("ECONNREFUSED");
    expect(await text("proxied", { url: `http://localhost:${port}/` })).toMatch(/^403 The sandbox does not allow/);
    expect(await text("tunnel", { authority: `127.0.0.1:${port}` })).toBe("403");
    expect(await text("lookup", { host: "api.fleet.test" })).toContain("ENOTFOUND");
    expect(seen).toEqual([]);
    const grants = (await refusals()).map(({ grant }) => grant);
    expect(grants.sort()).toEqual([`127.0.0.1:${port}`, "api.fleet.test", `localhost:${port}`]);
  });

  test("with a list, those hosts are reached, also by programs that use no proxy", async () => {
    const [web, raw, other] = [await site("page"), await echo(), await site("other")];
    const network = [`127.0.0.1:${web.port}`, `*.api.localhost:${web.port}`, `db.localhost:${raw.port}`];
    const { text } = await open(probe({ network }));
    for (const host of ["127.0.0.1", "localhost", "eu.api.localhost"]) {
      expect(await text("fetch", { url: `http://${host}:${web.port}` })).toBe("page");
      expect(await text("proxied", { url: `http://${host}:${web.port}/` })).toBe("200 page");
    }
    expect(await text("tcp", { host: "db.localhost", port: raw.port })).toBe("hello back");
    expect(await text("tunnel", { authority: `db.localhost:${raw.port}` })).toBe("hello back");

    expect(await text("fetch", { url: `http://api.localhost:${web.port}` })).toContain("ENOTFOUND");
    expect(await text("tcp", { host: "127.0.0.1", port: raw.port })).toMatch(/ECONNRESET|EPIPE/);
    expect(await text("fetch", { url: `http://127.0.0.1:${other.port}` })).toContain("ECONNREFUSED");
    for (const host of ["eu.api.localhost", "2130706433", "[::ffff:127.0.0.1]", "0.0.0.0"])
      expect(await text("tunnel", { authority: `${host}:${other.port}` })).toBe("403");
    expect([other.seen.length, raw.seen.length]).toEqual([0, 2]);
  });

  test.each([["all"], [["localhost"]]])("with %j, a program on this machine is reached", async (network) => {
    const { port } = await site("page");
    expect(await (await open(probe({ network }))).text("fetch", { url: `http://127.0.0.1:${port}` })).toBe("page");
  });

  test("a listed host is reached through the company's proxy", async () => {
    const proxy = createHttpServer(({ url }, response) => response.end(`fetched ${url}`));
    proxy.on("connect", ({ url }, socket) => socket.resume().end(`HTTP/1.1 200 OK\r\n\r\ntunnel to ${url}`));
    const { port } = await listening(proxy);
    const { text } = await open({ ...probe({ network: ["198.51.100.7"] }), proxy: `http://127.0.0.1:${port}` });
    expect(await text("proxied", { url: "http://198.51.100.7/a" })).toBe("200 fetched http://198.51.100.7/a");
    expect(await text("tunnel", { authority: "198.51.100.7:443" })).toBe("tunnel to 198.51.100.7:443");
    expect(await text("tunnel", { authority: "198.51.100.8:443" })).toBe("403");
  });
});

describe("npx", () => {
  const SCRIPT = `
    const fs = require("node:fs");
    fs.writeFileSync(process.env.npm_config_cache + "/seen.json", JSON.stringify({
      env: process.env,
      hasFolder: fs.existsSync(process.argv[2]),
    }));`;

  test("it is installed without the server's secrets and folders, and then runs with no network", async () => {
    const [npm, write] = [await closedAfterTest(serveNpmRegistry()), temporaryDirectory()];
    const scripts = { postinstall: `node look.cjs ${write}` };
    npm.publish("probe-mcp", "1.0.0", readFileSync(PROBE, "utf8"), { scripts }, { "look.cjs": SCRIPT });
    const npmrc = `registry=${npm.url}\n${npm.url.slice(5)}:_authToken=the-publishing-token\n`;
    const own = await ownFleet({ env: { HOME: folderWith({ ".npmrc": npmrc }) } });
    const settings = { command: "npx", args: ["-y", "probe-mcp@1.0.0"], env: { API_TOKEN: "the-api-token" } };
    const { text, json, name } = await open({ ...settings, sandbox: { write: [write] } }, own);

    const env = await json("env");
    const seen = await text("read", { path: `${env.npm_config_cache}/seen.json` });
    expect([env.API_TOKEN, JSON.parse(seen).hasFolder]).toEqual(["the-api-token", false]);
    expect(seen + JSON.stringify(npm.requests)).not.toMatch(/the-api-token|the-publishing-token/);
    expect(await text("fetch", { url: npm.url })).toContain("ECONNREFUSED");

    npm.close();
    await own.stop();
    await own.start();
    await own.api("POST", `/servers/${name}/restart`);
    await own.waitForStatus(name, "ready");
  });

  test("a package that does not exist fails at the install", async () => {
    const npm = await closedAfterTest(serveNpmRegistry());
    const settings = { command: "npx", args: ["-y", "nothing@1.0.0"], env: { npm_config_registry: npm.url } };
    const { diagnosis } = await fleet.addServer({ ...settings, sandbox: {} }, "failed");
    expect(diagnosis).toMatchObject({ step: "install", cause: expect.stringContaining("404") });
  });
});

describe("the setting", () => {
  test("it merges in an edit, and goes through export and import", async () => {
    const settings = { command: "node", enabled: false, sandbox: { network: ["API.example.com"] } };
    const { name } = await fleet.addServer(settings, "disabled");
    const sandbox = { read: ["/srv/${a}"], write: [], network: ["api.example.com"] };
    expect(await fleet.api("PATCH", `/servers/${name}`, { sandbox: { read: sandbox.read } })).toMatchObject({
      sandbox,
    });
    const entry = (await fleet.get("/export")).mcpServers[name];
    await fleet.api("POST", "/import", { mcpServers: { copy: entry }, routes: {} });
    expect((await fleet.get("/servers/copy")).sandbox).toEqual(sandbox);
  });

  test.each([
    [{ command: "node", sandbox: { read: ["notes"] } }, "full path"],
    [{ command: "node", sandbox: { network: "some" } }, '"none", "all" or a list'],
    [{ command: "node", sandbox: { network: ["https://a.example/x"] } }, "no scheme or path"],
    [{ url: "http://127.0.0.1:9", sandbox: { network: "all" } }, "for stdio servers"],
  ])("%j is refused", async (settings, cause) => {
    const { status, body } = await fleet.request("POST", "/servers", { name: "bad", ...settings });
    expect([status, body.error.message]).toEqual([400, expect.stringContaining(cause)]);
  });
});
