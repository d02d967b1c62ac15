// What each IDE client needs to reach a route, and where its limits lie.
import type { ListedTool } from "@/lib/contracts/route";

export interface Access {
  name: string;
  url: string;
  /** Undefined for a public route, and for a sign-in by OAuth. */
  key: string | undefined;
  /** How to run `mcp-fleet` on the client's machine. */
  bridge: string[];
}

export interface Setup {
  file: string;
  snippet: string;
  command?: string;
  installLink?: string;
}

export interface Client {
  id: string;
  title: string;
  setup(access: Access): Setup;
  maxTools?: number;
  maxDescription?: number;
  /** The longest tool name that fits, given the name under which the client knows the route. */
  maxName?(route: string): number;
}

function remote({ key }: Access, fields: Record<string, string>): Record<string, unknown> {
  return { ...fields, ...(key && { headers: { Authorization: `Bearer ${key}` } }) };
}

function jsonFile(file: string, topKey: string, { name }: Access, entry: unknown): Setup {
  return { file, snippet: JSON.stringify({ [topKey]: { [name]: entry } }, null, 2) };
}

/** Double quotes, because those work in Windows shells too. Nothing in a slug, a key or an origin needs escaping. */
function headerFlag({ key }: Access): string {
  return key ? ` --header "Authorization: Bearer ${key}"` : "";
}

function quoted(url: string): string {
  return url.includes("[") ? `"${url}"` : url;
}

export const CLIENTS: Client[] = [
  {
    id: "claude-code",
    title: "Claude Code",
    maxDescription: 2048,
    setup: (access) => ({
      ...jsonFile(".mcp.json", "mcpServers", access, remote(access, { type: "http", url: access.url })),
      command: `claude mcp add --transport http ${access.name} ${quoted(access.url)}${headerFlag(access)}`,
    }),
  },
  {
    id: "claude-desktop",
    title: "Claude Desktop",
    maxName: () => 64,
    setup(access: Access): Setup {
      const [command, ...args] = [...access.bridge, "connect", access.url];
      return jsonFile("claude_desktop_config.json", "mcpServers", access, {
        command,
        args,
        ...(access.key && { env: { FLEET_KEY: access.key } }),
      });
    },
  },
  {
    id: "cursor",
    title: "Cursor",
    maxName: (route) => 59 - route.length,
    setup(access: Access): Setup {
      const entry = remote(access, { url: access.url });
      const config = encodeURIComponent(btoa(JSON.stringify(entry)));
      const installLink = `cursor://anysphere.cursor-deeplink/mcp/install?name=${access.name}&config=${config}`;
      return { ...jsonFile(".cursor/mcp.json", "mcpServers", access, entry), installLink };
    },
  },
  {
    id: "vscode",
    title: "VS Code",
    maxTools: 128,
    setup(access: Access): Setup {
      const entry = remote(access, { type: "http", url: access.url });
      const installLink = `vscode:mcp/install?${encodeURIComponent(JSON.stringify({ name: access.name, ...entry }))}`;
      return { ...jsonFile(".vscode/mcp.json", "servers", access, entry), installLink };
    },
  },
  {
    id: "windsurf",
    title: "Windsurf",
    maxTools: 100,
    setup: (access) => jsonFile("mcp_config.json", "mcpServers", access, remote(access, { serverUrl: access.url })),
  },
  {
    id: "codex",
    title: "Codex",
    setup: ({ name, url, key }) => ({
      file: "~/.codex/config.toml",
      snippet: `[mcp_servers.${name}]\nurl = ${JSON.stringify(url)}${key ? `\nhttp_headers = { Authorization = ${JSON.stringify(`Bearer ${key}`)} }` : ""}`,
      command: key ? undefined : `codex mcp add ${name} --url ${quoted(url)}`,
    }),
  },
  {
    id: "gemini",
    title: "Gemini CLI",
    maxName: (route) => 63 - `mcp_${route}_`.length,
    setup: (access) => ({
      ...jsonFile("~/.gemini/settings.json", "mcpServers", access, remote(access, { type: "http", url: access.url })),
      command: `gemini mcp add --transport http${headerFlag(access)} ${access.name} ${quoted(access.url)}`,
    }),
  },
  {
    id: "zed",
    title: "Zed",
    setup: (access) => jsonFile("settings.json", "context_servers", access, remote(access, { url: access.url })),
  },
  {
    id: "cline",
    title: "Cline",
    maxName: (route) => 64 - `${route}__`.length,
    setup: (access) =>
      jsonFile(
        "cline_mcp_settings.json",
        "mcpServers",
        access,
        remote(access, { type: "streamableHttp", url: access.url }),
      ),
  },
];

function some(tools: ListedTool[]): string {
  return tools.length === 1 ? tools[0]!.name : `${tools[0]!.name} and ${tools.length - 1} more`;
}

/** Where the tools that a route lists go beyond what a client takes. */
export function limitWarnings(client: Client, route: string, tools: ListedTool[]): string[] {
  const { title, maxTools = Infinity, maxDescription = Infinity } = client;
  const maxName = client.maxName?.(route) ?? Infinity;
  const longNames = tools.filter(({ name }) => name.length > maxName);
  const longTexts = tools.filter(({ description }) => description.length > maxDescription);
  const oddNames = client.id === "cline" ? tools.filter(({ name }) => /[^\w-]/.test(name)) : [];
  const unions = client.id === "claude-code" ? tools.filter(({ hasRootUnion }) => hasRootUnion) : [];
  return [
    tools.length > maxTools && `${title} takes ${maxTools} tools, and this route has ${tools.length}.`,
    longNames.length > 0 &&
      `${title} takes names of ${maxName} characters on this route, too few for ${some(longNames)}.`,
    longTexts.length > 0 && `${title} cuts the description of ${some(longTexts)} at 2 KB.`,
    oddNames.length > 0 && `${title} takes only letters, digits, - and _ in names, which rules out ${some(oddNames)}.`,
    unions.length > 0 && `${title} rewrites or skips ${some(unions)}, whose schema is a union at its root.`,
  ].filter((warning) => warning !== false);
}
