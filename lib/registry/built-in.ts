// What Discover offers while it has no copy of any registry.
import type { JsonObject } from "@/lib/protocol/json";
import { listingOf, type Entry } from "./listing";

const REFERENCE = { url: "https://github.com/modelcontextprotocol/servers" };

function npm(identifier: string, version: string, more?: JsonObject): JsonObject {
  return { version, packages: [{ registryType: "npm", identifier, version, ...more }] };
}

function pypi(identifier: string, version: string, more?: JsonObject): JsonObject {
  return { version, packages: [{ registryType: "pypi", identifier, version, ...more }] };
}

const required = (description: string): JsonObject => ({ description, isRequired: true });

const SERVERS: JsonObject[] = [
  {
    name: "io.modelcontextprotocol/filesystem",
    title: "Filesystem",
    description: "Reads and writes files in a folder that you name.",
    repository: REFERENCE,
    ...npm("@modelcontextprotocol/server-filesystem", "2026.8.31", {
      packageArguments: [{ type: "positional", valueHint: "folder", ...required("The folder that it works in.") }],
    }),
  },
  {
    name: "io.modelcontextprotocol/memory",
    title: "Memory",
    description: "A knowledge graph that outlasts a conversation.",
    repository: REFERENCE,
    ...npm("@modelcontextprotocol/server-memory", "2026.8.31", {
      environmentVariables: [{ name: "MEMORY_FILE_PATH", ...required("The full path of the file to keep it in.") }],
    }),
  },
  {
    name: "io.modelcontextprotocol/everything",
    title: "Everything",
    description: "The reference server with every MCP feature.",
    repository: REFERENCE,
    ...npm("@modelcontextprotocol/server-everything", "2026.8.31"),
  },
  {
    name: "io.modelcontextprotocol/fetch",
    title: "Fetch",
    description: "Reads web pages as Markdown.",
    repository: REFERENCE,
    ...pypi("mcp-server-fetch", "2026.10.24"),
  },
  {
    name: "io.modelcontextprotocol/git",
    title: "Git",
    description: "Reads and changes a Git repository.",
    repository: REFERENCE,
    ...pypi("mcp-server-git", "2026.10.19", {
      packageArguments: [{ type: "named", name: "--repository", ...required("The repository's folder.") }],
    }),
  },
  {
    name: "io.modelcontextprotocol/time",
    title: "Time",
    description: "Tells the time, and converts it between zones.",
    repository: REFERENCE,
    ...pypi("mcp-server-time", "2026.10.19"),
  },
  {
    name: "com.github/github",
    title: "GitHub",
    description: "Issues, pull requests and code.",
    repository: { url: "https://github.com/github/github-mcp-server" },
    version: "hosted",
    remotes: [
      {
        type: "streamable-http",
        url: "https://api.githubcopilot.com/mcp/",
        headers: [
          { name: "Authorization", value: "Bearer {token}", isSecret: true, ...required("A personal access token.") },
        ],
      },
    ],
  },
];

export const BUILT_IN: Entry[] = SERVERS.map((server) => ({ ...listingOf({ server })!, registry: null }));
