// The import from the clients on this machine, and `mcp-fleet setup`.
import {
  chmodSync,
  existsSync,
  lstatSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readConfig } from "@/lib/client-config/read-config";
import { homeWith, runCommand, terminalOf } from "../support/commands.mjs";
import { CLI } from "../support/fleet.mjs";
import { contentsOf } from "../support/upkeep.mjs";
import { clientOf, ownFleet } from "../support/vitest.mjs";

const SHOP = { command: process.execPath, args: [CLI, "demo"] };
const URL = "http://localhost:3000/mcp/team";
// These paths are Linux's.
const onLinux = describe.runIf(process.platform === "linux");

onLinux("the import", () => {
  const clientsOf = (gateway) => ({
    ".cursor/mcp.json": JSON.stringify({ mcpServers: { shop: SHOP, own: { url: `${gateway}/mcp/main` } } }),
    ".claude.json": JSON.stringify({
      mcpServers: { store: SHOP, notes: { ...SHOP, env: { TOKEN: "${NOTES_TOKEN}" } } },
    }),
    ".codex/config.toml":
      '[mcp_servers.notes]\nurl = "http://127.0.0.1:2/mcp"\nhttp_headers = { x-key = "a-codex-secret" }\n',
    ".gemini/settings.json": '{"theme": "dark"}',
    ".config/zed/settings.json": '{"context_servers": {',
  });

  test("from the command joins all clients' servers onto one route, and a second run changes nothing", async () => {
    const fleet = await ownFleet();
    const run = terminalOf(fleet, { HOME: homeWith(clientsOf(fleet.url)), NOTES_TOKEN: "from-the-shell" });
    expect((await run("import", "--dry-run")).out).toMatch(/server store +create +yes .*demo/);
    expect((await fleet.get("/servers")).items).toEqual([]);
    const { code, out, err } = await run("import");
    expect([code, out]).toEqual([0, expect.stringContaining(`mcp-fleet setup ${fleet.publicUrl}/mcp/main`)]);
    expect(err).toMatch(/Zed.*left out\. Line 1/);
    expect(out + err).not.toMatch(/a-codex-secret|from-the-shell/);
    expect((await fleet.get("/routes/main")).servers).toEqual(["store", "notes", "notes-2"]);
    await fleet.waitForStatus("notes", "ready");
    const peer = await clientOf(await fleet.addKey({ slug: "main", url: `${fleet.url}/mcp/main` }));
    expect(await peer.json("notes__check_stock", { sku: "MUG" })).toMatchObject({ stock: 14 });
    expect((await run("import", "--json")).json.servers.map(({ action }) => action)).toEqual(
      Array(3).fill("unchanged"),
    );
  });

  test("by the gateway is only for a request from its own machine, and gives no secret away", async () => {
    const fleet = await ownFleet({ env: { HOME: homeWith(clientsOf("http://127.0.0.1:2")) } });
    const { items } = await fleet.get("/client-configs");
    expect(items.map(({ client, error }) => [client, Boolean(error)])).toEqual([
      ...["claude-code", "cursor", "codex", "gemini"].map((client) => [client, false]),
      ["zed", true],
    ]);
    const preview = await fleet.request("POST", "/import?from=clients&dryRun=true");
    expect(preview.body.placeholders).toMatchObject([{ name: "NOTES_TOKEN", isFilled: false }]);
    expect(preview.text).not.toContain("a-codex-secret");
    const proxied = { "x-forwarded-for": "192.0.2.1" };
    expect((await fleet.request("GET", "/about", undefined, proxied)).body.isLocal).toBe(false);
    expect((await fleet.request("GET", "/client-configs", undefined, proxied)).status).toBe(409);
    expect((await fleet.request("POST", "/import?from=clients", undefined, proxied)).status).toBe(409);
  });
});

onLinux("setup", () => {
  const FILES = {
    ".claude.json": '{\n  "numStartups": 12345678901234567890,\n  "mcpServers": {}\n}',
    ".config/Code/User/mcp.json":
      '\uFEFF{\r\n\t// Mine\r\n\t"servers": {\r\n\t\t"a": { "command": "a" } // First\r\n\t}\r\n}\r\n',
    ".codex/config.toml": '# Mine\r\nmodel = "x"\r\n\r\n[mcp_servers.a] # First\r\ncommand = "a"',
    ".config/goose/config.yaml":
      "# Mine\nextensions:\n    a:   # First\n        type: stdio\n        cmd: a\n\n# After\nGOOSE_MODE: auto\n",
  };
  const setUp = (HOME, key, ...flags) => runCommand(["setup", URL, ...flags], { HOME, FLEET_KEY: key });
  const read = (home, path) => readFileSync(join(home, path), "utf8");
  const routeIn = (path) => readConfig(readFileSync(path)).servers.find(({ name }) => name === "team")?.fields;

  test("only adds to each found client's config, keeps a backup, does nothing twice, and is undone to the byte", async () => {
    const home = homeWith(FILES);
    const before = contentsOf(home);
    expect((await setUp(home, "id.first", "--dry-run")).out).toMatch(/codex +added/);
    expect(contentsOf(home)).toEqual(before);
    const { json, out } = await setUp(home, "id.first", "--json");
    expect([json.items.length, out.includes("id.first")]).toEqual([4, false]);
    for (const { file, backup } of json.items) {
      const [old, now] = [FILES[file.slice(home.length + 1)], readFileSync(file, "utf8")];
      expect(routeIn(file)).toMatchObject({ url: URL, headers: { Authorization: "Bearer id.first" } });
      expect([readFileSync(backup, "utf8"), statSync(backup).mode & 0o777]).toEqual([old, 0o600]);
      expect(
        [...now].reduce((at, one) => at + (one === old[at]), 0),
        now,
      ).toBe(old.length);
      expect(/(?<!\r)\n/.test(now)).toBe(!old.includes("\r\n"));
    }
    const done = contentsOf(home);
    expect((await setUp(home, "id.first")).out.match(/unchanged/g)).toHaveLength(4);
    expect(contentsOf(home)).toEqual(done);

    await setUp(home, "");
    for (const path of Object.keys(FILES)) expect(routeIn(join(home, path))).toMatchObject({ url: URL });
    expect(
      Object.keys(FILES)
        .map((path) => read(home, path))
        .join(),
    ).not.toContain("id.first");
    await setUp(home, "", "--undo");
    expect(contentsOf(home)).toEqual(before);
  });

  test("makes a private config for each named client, and takes it away again", async () => {
    const home = homeWith();
    const { err } = await setUp(home, "", "--client", "nobody");
    const flags = /are (.*)\./
      .exec(err)[1]
      .split(", ")
      .flatMap((name) => ["--client", name]);
    const { items } = (await setUp(home, "id.secret", ...flags, "--json")).json;
    expect(items).toHaveLength(12);
    for (const { file } of items) {
      expect(JSON.stringify(routeIn(file)), file).toMatch(/mcp\/team.*id\.secret/);
      expect(statSync(file).mode & 0o777).toBe(0o600);
    }
    expect((await setUp(home, "", "--undo")).code).toBe(0);
    expect(items.filter(({ file }) => existsSync(file))).toEqual([]);
  });

  test("an undo keeps what has been edited since, and a link stays a link", async () => {
    const home = homeWith({
      "dotfiles/cursor.json": '{\n  "mcpServers": {\n    "a": {}\n  }\n}\n',
      ".cursor/other": "",
    });
    const path = join(home, ".cursor/mcp.json");
    symlinkSync(join(home, "dotfiles/cursor.json"), path);
    await setUp(home, "");
    writeFileSync(path, readFileSync(path, "utf8").replace('"a"', '"renamed"'));
    await setUp(home, "", "--undo");
    expect(read(home, "dotfiles/cursor.json")).toBe('{\n  "mcpServers": {\n    "renamed": {}\n  }\n}\n');
    expect(lstatSync(path).isSymbolicLink()).toBe(true);
  });

  test("an entry that the person wrote is never lost, although the file has nothing else", async () => {
    const own = `${JSON.stringify({ mcpServers: { team: { url: URL, headers: { "X-API-Key": "mine" } } } }, null, 2)}\n`;
    const home = homeWith({ ".cursor/mcp.json": own });
    expect((await setUp(home, "id.secret")).err).toContain("Other users may be able to read the key");
    expect((await setUp(home, "", "--undo")).out).toContain("restored");
    expect(read(home, ".cursor/mcp.json")).toBe(own);
    const [{ action, backup }] = (await setUp(home, "", "--undo", "--json")).json.items;
    expect([action, readFileSync(backup, "utf8")]).toEqual(["removed", own]);
  });

  test("leaves alone what it cannot read or should not replace, says why, and sets the others up", async () => {
    const files = {
      ".claude.json": '{"mcpServers": {',
      ".cursor/mcp.json": '{"mcpServers": {"team": {"command": "other"}}}',
      ".codex/config.toml": 'mcp_servers = { a = { command = "a" } }',
      ".gemini/settings.json": "{}",
      ".config/zed/settings.json": Buffer.from('{"name": "caf\xe9"}', "latin1"),
      ".config/opencode/opencode.jsonc": "// Mine\n",
    };
    const home = homeWith(files);
    chmodSync(join(home, ".gemini/settings.json"), 0o444);
    const { code, err } = await setUp(home, "");
    expect(code).toBe(1);
    expect(err).toMatch(
      /Line 1.*\n.*another server named "team".*\n.*cannot be edited safely.*\n.*read-only.*\n.*not UTF-8/,
    );
    for (const [path, text] of Object.entries(files).slice(0, -1))
      expect(readFileSync(join(home, path))).toEqual(Buffer.from(text));
    expect(readdirSync(join(home, ".codex"))).toEqual(["config.toml"]);
    expect(routeIn(join(home, ".config/opencode/opencode.jsonc")).url).toBe(URL);
  });
});
