import { describe, expect, test } from "vitest";
import { readConfig } from "./read-config";

const url = "https://example.com/mcp";
const headers = { Authorization: "Bearer t" };
const read = (content) =>
  readConfig(
    Buffer.isBuffer(content) ? content : Buffer.from(typeof content === "string" ? content : JSON.stringify(content)),
  );
const fieldsOf = (content) => Object.fromEntries(read(content).servers.map(({ name, fields }) => [name, fields]));

test.each([
  [
    "Claude Code",
    { projects: { "/p": { mcpServers: { a: { type: "streamable-http", url, headers } } } } },
    { type: "http", url, headers },
  ],
  [
    "Claude Desktop",
    {
      mcpServers: {
        a: {
          command: "npx",
          args: ["-y", "mcp-remote@latest", url, "--header", "Authorization:${AUTH}"],
          env: { AUTH: "Bearer t" },
        },
      },
    },
    { url, headers },
  ],
  [
    "Cursor",
    { mcpServers: { a: { command: "npx -y pkg", args: ["/a b/c"], env: { PORT: 80 } } } },
    { command: "npx", args: ["-y", "pkg", "/a b/c"], env: { PORT: "80" } },
  ],
  ["VS Code", { mcp: { servers: { a: { type: "sse", url } } } }, { type: "sse", url, headers: {} }],
  ["Windsurf", { mcpServers: { a: { serverUrl: url, headers } } }, { url, headers }],
  [
    "Codex",
    `model = "x"\n[mcp_servers.a]\nurl = "${url}"\nbearer_token_env_var = "T"\nenv_http_headers = { X = "V" }\nenabled = false\ntool_timeout_sec = 1.5`,
    { url, headers: { Authorization: "Bearer ${T}", X: "${V}" }, enabled: false, timeoutMs: 1500 },
  ],
  [
    "Gemini CLI",
    { theme: "x", mcpServers: { a: { httpUrl: url, headers: { X: "$TOKEN" } } } },
    { type: "http", url, headers: { X: "${TOKEN}" } },
  ],
  [
    "Zed",
    { context_servers: { a: { command: { path: "/my tools/x", args: ["y"], env: null }, settings: {} } } },
    { command: "/my tools/x", args: ["y"], env: {} },
  ],
  [
    "Cline",
    { mcpServers: { a: { type: "streamableHttp", url, headers, disabled: true, autoApprove: [] } } },
    { type: "http", url, headers, enabled: false },
  ],
])("a config of %s is read", (_client, content, fields) => {
  expect(fieldsOf(content)).toEqual({ a: fields });
});

describe("a file as people have it", () => {
  const entry = '"My Döcs": {"command": "run", "args": ["/a b/c", "é // … ..."]}';
  const whole = `{\n"mcpServers": {${entry}}\n}`;
  test.each([
    ["with comments and trailing commas", `// mine\n{"mcpServers": {/* one */ ${entry},},}`],
    ["with a byte-order mark and CRLF", `\uFEFF${whole.replaceAll("\n", "\r\n")}`],
    ["in UTF-16", Buffer.from(`\uFEFF${whole}`, "utf16le")],
    ["in big-endian UTF-16 without a mark", Buffer.from(whole, "utf16le").swap16()],
    ["as a fragment", `${entry},`],
    ["without its outer braces", `"mcpServers": {${entry}}`],
    ["without its top key", `{${entry}}`],
    ["in a code fence amid prose", `Add this:\n\n\`\`\`json\n${whole}\n\`\`\`\nThen restart.`],
    [
      "with dots for what was left out, and no-break spaces",
      `{\n\u00a0\u00a0"mcpServers": {\n...,\n${entry},\n...\n}}`,
    ],
  ])("%s", (_title, content) => {
    expect(fieldsOf(content)).toEqual({ "my-docs": { command: "run", args: ["/a b/c", "é // … ..."], env: {} } });
  });
});

test.each([
  ['{\n"mcpServers": {\n"a": {"command": "x"}\n"b": {}}}', /^Line 4: a comma is missing/],
  ['Text\n```json\n{"mcpServers": {\n"a": {"command": "C:\\tools\\x"}}}\n```', /^Line 4: a backslash/],
  ['{"mcpServers": {\n“a”: {}}}', /^Line 2: .*straight double quotes/],
  ['{"mcpServers": {\n"a": {"command": "x"},\n"a": {"command": "y"}}}', /^Line 3: "a" appears twice/],
  ['{"mcpServers": {\n"a": {"command": "x"},\n"b": {"args": []}}}', /^Line 3: the server "b" has neither/],
  ['[mcp_servers.a]\ncommand = "x"\nargs = [oops]', /^Line 3: /],
  [Buffer.from('{\n"a": {"command": "é"}}', "latin1"), /^Line 2: .*not valid UTF-8/],
  ["  ", /empty/],
  ['{"theme": "dark"}', /No MCP servers/],
])("an unreadable file names its line and cause: case %#", (content, cause) => {
  expect(() => read(content)).toThrow(cause);
});

test("no-break spaces in TOML are spaces, except in text", () => {
  expect(fieldsOf('[mcp_servers.a]\ncommand\u00a0= "/a\u00a0b"').a.command).toBe("/a\u00a0b");
});

test.each([
  [
    "a project's relative script",
    { projects: { "/p": { mcpServers: { a: { command: "node", args: ["./s.js"] } } } } },
    { cwd: "/p" },
  ],
  [
    "Claude Code's list of disabled servers",
    { projects: { "/p": { mcpServers: { a: { url } }, disabledMcpServers: ["a"] } } },
    { enabled: false },
  ],
  [
    "Gemini CLI's list of excluded servers",
    { mcp: { excluded: ["a"] }, mcpServers: { a: { url } } },
    { enabled: false },
  ],
  ["a shell block before the config", `\`\`\`\nnpm install\n\`\`\`\n\`\`\`\n"a": {"url": "${url}"}\n\`\`\``, { url }],
  ["an odd first table", `[projects."/c++ (x)"]\ntrusted = true\n[mcp_servers.a]\nurl = "${url}"`, { url }],
  ["an unrelated setting that repeats", `{"size": 1, "size": 2, "servers": {"a": {"url": "${url}"}}}`, { url }],
  [
    "--header= in a wrapper",
    { a: { command: "npx", args: ["mcp-remote", url, "--header=Authorization: Bearer t"] } },
    { headers },
  ],
])("%s is understood", (_title, content, fields) => {
  expect(fieldsOf(content).a).toMatchObject(fields);
});

test("a null variable gets a warning", () => {
  expect(read({ servers: { a: { command: "x", env: { A: null } } } }).warnings).toEqual([
    "a: A is null, so it is not set.",
  ]);
});

test("nothing is dropped without a word", () => {
  const { servers, warnings } = read({
    context_servers: {
      Docs: { url, autoApprove: ["x"] },
      docs: { url: `${url}2`, envFile: ".env" },
      ext: { source: "extension" },
      天气: { command: "weather" },
    },
  });
  expect(servers.map(({ name }) => name)).toEqual(["docs", "docs-2", "weather"]);
  expect(warnings.join("\n")).toMatch(/"autoApprove"[^]*"envFile"[^]*named docs-2[^]*Zed extension/);
});
