import type { ServerInput } from "@/lib/contracts/server";

export const DEMO_SERVER = {
  name: "demo-shop",
  description: "Demo: a small shop with made-up orders, payments and stock.",
  command: "mcp-fleet",
  args: ["demo"],
} satisfies ServerInput;

const reference = (name: string, ...args: string[]): Pick<ServerInput, "command" | "args"> => ({
  command: "npx",
  args: ["-y", `@modelcontextprotocol/server-${name}`, ...args],
});

export const WELL_KNOWN: Array<{ title: string; server: ServerInput }> = [
  { title: "Demo shop", server: DEMO_SERVER },
  {
    title: "MCP Fleet",
    server: {
      name: "fleet",
      description: "Built in: lets an agent ask what is failing, and about calls and usage.",
      type: "fleet",
    },
  },
  {
    title: "Filesystem",
    // With roots forwarded, a client could widen the folders that this server may touch.
    server: {
      name: "files",
      description: "Reads and writes files in the folders you name.",
      forwardRoots: false,
      ...reference("filesystem", "/path/to/folder"),
    },
  },
  {
    title: "Memory",
    server: {
      name: "memory",
      description: "A knowledge graph that outlasts a conversation.",
      isolation: "shared",
      ...reference("memory"),
    },
  },
  {
    title: "Everything",
    server: {
      name: "everything",
      description: "The reference server with every MCP feature.",
      ...reference("everything"),
    },
  },
  {
    title: "Playwright",
    server: {
      name: "playwright",
      description: "Drives a browser, one for each caller.",
      command: "npx",
      args: ["-y", "@playwright/mcp", "--headless", "--isolated"],
    },
  },
  {
    title: "GitHub",
    server: {
      name: "github",
      description: "Issues, pull requests and code. Needs a token.",
      url: "https://api.githubcopilot.com/mcp/",
      headers: { Authorization: "Bearer " },
    },
  },
];
