import { parse as parseToml } from "smol-toml";
import { expect, test } from "vitest";
import { CLIENTS, limitWarnings } from "./clients";
import { readPastedServer } from "./command-line";

const url = "https://mcp.example.com/mcp/team";
const headers = { Authorization: "Bearer id.secret" };
const setupOf = (id, key) =>
  CLIENTS.find((client) => client.id === id).setup({ name: "team", url, key, bridge: ["mcp-fleet"] });

const SNIPPETS = {
  "claude-code": { mcpServers: { team: { type: "http", url, headers } } },
  "claude-desktop": {
    mcpServers: { team: { command: "mcp-fleet", args: ["connect", url], env: { FLEET_KEY: "id.secret" } } },
  },
  cursor: { mcpServers: { team: { url, headers } } },
  vscode: { servers: { team: { type: "http", url, headers } } },
  windsurf: { mcpServers: { team: { serverUrl: url, headers } } },
  codex: { mcp_servers: { team: { url, http_headers: headers } } },
  gemini: { mcpServers: { team: { type: "http", url, headers } } },
  zed: { context_servers: { team: { url, headers } } },
  cline: { mcpServers: { team: { type: "streamableHttp", url, headers } } },
};

test.each(CLIENTS)("the snippet for $title is in its format, and has no key for a public route", ({ id }) => {
  expect((id === "codex" ? parseToml : JSON.parse)(setupOf(id, "id.secret").snippet)).toEqual(SNIPPETS[id]);
  expect(JSON.stringify(setupOf(id))).not.toMatch(/Bearer|FLEET_KEY|undefined/);
});

test("commands and install links carry the same entry", () => {
  for (const id of ["claude-code", "gemini"])
    expect(readPastedServer(setupOf(id, "id.secret").command)).toEqual({ name: "team", url, headers });
  const cursor = new URL(setupOf("cursor", "id.secret").installLink).searchParams;
  expect([cursor.get("name"), JSON.parse(atob(cursor.get("config")))]).toEqual(["team", { url, headers }]);
  const vscode = setupOf("vscode", "id.secret").installLink.replace("vscode:mcp/install?", "");
  expect(JSON.parse(decodeURIComponent(vscode))).toEqual({ name: "team", type: "http", url, headers });
});

test("a warning comes just beyond a client's limit", () => {
  const tool = (name) => ({ name, description: "" });
  const warned = (tools) =>
    CLIENTS.filter((client) => limitWarnings(client, "team", tools).length > 0).map(({ id }) => id);
  expect(warned(Array(100).fill(tool("a")))).toEqual([]);
  expect(warned(Array(101).fill(tool("a")))).toEqual(["windsurf"]);
  expect([54, 55, 56].map((length) => warned([tool("a".repeat(length))]))).toEqual([
    [],
    ["gemini"],
    ["cursor", "gemini"],
  ]);
});
