// The collections that have a command. Their verbs, flags and help come from the admin API's table.

export interface Noun {
  summary: string;
  /** By verb. A list that has none shows its first plain fields. */
  columns: Record<string, string[]>;
  examples: string[];
  /** Whether it is a log, of which `list` gives only the newest page. */
  isLog?: true;
  /** The field that may stand for an id. */
  namedBy?: string;
  /** Further verbs, each an edit with a fixed body. */
  edits?: Record<string, Record<string, unknown>>;
}

const SWITCH = { enable: { enabled: true }, disable: { enabled: false } };

export const NOUNS: Record<string, Noun> = {
  servers: {
    summary: "list, add, edit, restart and delete servers",
    columns: {
      list: ["name", "status", "type", "tools=counts.tools", "routes", "error"],
      log: ["time", "source", "text"],
    },
    edits: SWITCH,
    examples: [
      "servers list",
      "servers add docs --url https://example.com/mcp --headers 'Authorization=Bearer …'",
      "servers add memory -- npx -y @modelcontextprotocol/server-memory",
      "servers log memory",
    ],
  },
  routes: {
    summary: "list, add, edit and delete routes",
    columns: {
      list: ["slug", "url", "access", "mode", "servers"],
      tools: ["name", "server", "enabled", "description"],
    },
    examples: ["routes add team --servers docs,memory", "routes tools team", "routes update team --mode search"],
  },
  keys: {
    summary: "list, create, rotate and revoke keys",
    namedBy: "name",
    columns: { list: ["id", "name", "routes", "owner", "expiresAt", "lastUsedAt"] },
    examples: ["keys create laptop --routes team", "keys list --route team", "keys revoke laptop"],
  },
  calls: {
    summary: "read the call log",
    columns: {
      list: ["id", "startedAt", "route", "server", "tool", "status", "ms=durationMs", "caller=caller.name", "error"],
    },
    isLog: true,
    examples: ["calls list --status error --limit 20", "calls get 4711"],
  },
  usage: {
    summary: "add up calls by person, route, server or tool",
    columns: { list: ["name", "calls", "errors", "denied", "meanMs", "resultBytes"] },
    examples: ["usage list --by tool --from 2030-01-01"],
  },
  checks: {
    summary: "list, add, edit and delete saved checks",
    namedBy: "name",
    columns: { list: ["id", "name", "server", "route", "tool", "state=lastRun.state"] },
    examples: [`checks add Stock --route team --tool shop__check_stock --arguments '{"sku": "MUG"}'`],
  },
  approvals: {
    summary: "list and decide held calls",
    columns: { list: ["id", "route", "server", "tool", "caller=caller.name", "arguments"] },
    edits: { approve: { decision: "approve" }, deny: { decision: "deny" } },
    examples: ["approvals list", "approvals approve 3f9a5c1e0b7d2468"],
  },
  users: {
    summary: "list, invite, edit and delete users",
    namedBy: "email",
    columns: { list: ["id", "email", "role", "enabled", "routes", "groups"] },
    edits: SWITCH,
    examples: ["users add new@example.com --routes team"],
  },
  groups: {
    summary: "list, add, edit and delete groups",
    columns: { list: ["name", "members", "routes", "providerGroups"] },
    examples: ["groups add Support --routes team"],
  },
};
