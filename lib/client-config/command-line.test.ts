import fc from "fast-check";
import { expect, test } from "vitest";
import { joinCommandLine, looksLikeConfig, readPastedServer, splitCommandLine } from "./command-line";

test("any arguments survive being shown and read back", () => {
  fc.assert(
    fc.property(
      fc.array(
        fc.oneof(fc.string(), fc.string({ unit: "binary" }), fc.constantFrom("/a b/c", "C:\\a b\\", "'", "|", "\n")),
      ),
      (words) => {
        expect(splitCommandLine(joinCommandLine(words))).toEqual(words);
      },
    ),
    { seed: 9, numRuns: 500 },
  );
});

test.each([
  ["https://mcp.linear.app/sse", { name: "linear", url: "https://mcp.linear.app/sse" }],
  [
    '$ npx -y @modelcontextprotocol/server-filesystem "/a b/c" \\\n /d\\ e',
    { name: "filesystem", args: ["-y", "@modelcontextprotocol/server-filesystem", "/a b/c", "/d e"] },
  ],
  ["A=1 B='x y' uvx mcp-server-git", { name: "git", command: "uvx", env: { A: "1", B: "x y" } }],
  ["npx @playwright/mcp@latest", { name: "playwright" }],
  ["node C:\\tools\\weather\\dist\\index.js", { name: "weather", args: ["C:\\tools\\weather\\dist\\index.js"] }],
  [
    "claude mcp add db -e URL=a=b -- npx -y db -e x",
    { name: "db", command: "npx", args: ["-y", "db", "-e", "x"], env: { URL: "a=b" } },
  ],
  ["codex mcp add docs --url https://example.com/mcp", { name: "docs", url: "https://example.com/mcp" }],
])("%j is read as a server", (text, server) => {
  expect(looksLikeConfig(text)).toBe(false);
  expect(readPastedServer(text)).toMatchObject(server);
});

test.each([
  ["cd x && node y", /needs a shell/],
  ['node "x', /not closed/],
  ["gemini mcp add --timeout 5000 foo node x.js", /--timeout has no counterpart/],
  ["KEY=$MY_KEY node x.js", /expand \$MY_KEY/],
  ["node ~/x.js", /expand ~/],
])("%j is refused", (text, cause) => {
  expect(() => readPastedServer(text)).toThrow(cause);
});
