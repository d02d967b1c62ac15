// Forty servers, ten of them failing, and a team.
import { serveCompany, SERVICES } from "../fixtures/company-servers.mjs";

const FAILING = [
  "payroll",
  "legacy-erp",
  "vpn",
  "search",
  "badges",
  "old-wiki",
  "printers",
  "tracing",
  "forms",
  "backups",
];
export const ROUTES = {
  engineering: ["repos", "tickets", "wiki", "builds", "flags", "packages"],
  "on-call": ["logs", "metrics", "pager", "clusters", "dns", "tracing"],
  analytics: ["lakehouse", "notebooks", "pipelines", "crm"],
  office: ["chat", "calendar", "drive", "glossary", "payroll", "forms"],
};
export const TEAM = [
  { email: "backend@example.com", client: "claude-code", key: "Claude Code at work", route: "engineering", weight: 6 },
  { email: "frontend@example.com", client: "cursor", key: "Cursor at work", route: "engineering", weight: 4 },
  { email: "on-call@example.com", client: "codex", key: "Codex for incidents", route: "on-call", weight: 3 },
  { email: "data@example.com", client: "vscode", key: "VS Code notebooks", route: "analytics", weight: 2 },
  { email: "office@example.com", client: "claude-ai", key: "Claude Desktop", route: "office", weight: 1 },
];

function failing(name, origin) {
  if (name === "payroll") return { url: `${origin}/locked` };
  if (name === "legacy-erp") return { command: "sh", args: ["-c", "echo 'ERP_HOST is not set' >&2; exit 1"] };
  return name === "vpn" ? { command: "vpn-mcp" } : { url: `${origin}/${name}` };
}

function flowsOf({ email, client, key, route, weight }, { id: userId }, { id }) {
  const who = { client, route, caller: key, callerId: `key:${id}`, userId, userEmail: email };
  return ROUTES[route]
    .filter((server) => server in SERVICES)
    .flatMap((server, at) => {
      const { thing } = SERVICES[server];
      const failures = {
        errorShare: at === 1 ? 0.06 : 0.004,
        error: "The upstream API answered 429: the rate limit of this account is used up",
      };
      return [
        {
          ...who,
          ...failures,
          server,
          tool: `search_${thing}s`,
          weight: weight * (6 - at),
          ms: 90 + 40 * at,
          bytes: 9000,
        },
        { ...who, server, tool: `get_${thing}`, weight: weight * 2, ms: 35, bytes: 2000 },
      ];
    });
}

/** `others` is how many healthy and how many failing servers the fleet has already. `flows` is for `writeHistory`. */
export async function stageCompany(fleet, others = { healthy: 0, failing: 0 }) {
  const company = await serveCompany();
  const used = new Set(Object.values(ROUTES).flat());
  const spare = Object.keys(SERVICES).filter((name) => !used.has(name));
  await Promise.all([
    ...Object.entries(SERVICES)
      .filter(([name]) => !spare.slice(0, others.healthy).includes(name))
      .map(([name, { tag, thing }]) =>
        fleet.addServer({
          name,
          tags: [tag],
          description: `The company's ${thing.replace("_", " ")}s`,
          url: `${company.origin}/${name}`,
        }),
      ),
    ...FAILING.slice(0, FAILING.length - others.failing).map((name) =>
      fleet.addServer({ name, ...failing(name, company.origin) }, name === "payroll" ? "needs-auth" : "failed"),
    ),
  ]);
  for (const [slug, servers] of Object.entries(ROUTES)) await fleet.api("POST", "/routes", { slug, servers });

  const [flows, keys] = [[], {}];
  for (const person of TEAM) {
    const { email, key: name, route: slug } = person;
    const user = await fleet.api("POST", "/users", { email, routes: [slug] });
    keys[email] = await fleet.addKey({ slug, url: `${fleet.url}/mcp/${slug}` }, { name, owner: email });
    flows.push(...flowsOf(person, user, { id: keys[email].keyId }));
  }
  return { ...company, keys, flows };
}
