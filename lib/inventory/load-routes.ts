import { isDeepStrictEqual } from "node:util";
import { credentialKinds, rateLimit, routeAccess, routeMode, type ToolRule } from "@/lib/contracts/route";
import { resultRules } from "@/lib/contracts/rules";
import { splitScopes } from "@/lib/contracts/scopes";
import type { Route as RouteRow, ToolRule as RuleRow } from "@/lib/store/generated/client";
import type { ChangedRows } from "./changed-rows";
import { portionsOf } from "./portions";
import type { Route } from "./records";
import type { Transaction } from "./writer";

const RULES_AT_ONCE = 500;
const SERVERS_AT_ONCE = 10;

type Rules = Route["rules"];

function addRule(
  rules: Rules,
  { serverId, tool, enabled, name, description, scopes, approval, ...json }: RuleRow,
): void {
  const rule: ToolRule = {
    ...(enabled !== null && { enabled }),
    ...(name !== null && { name }),
    ...(description !== null && { description }),
    ...(scopes !== null && { scopes: splitScopes(scopes) }),
    ...(approval !== null && { approval }),
    ...(json.arguments !== null && { arguments: JSON.parse(json.arguments) as ToolRule["arguments"] }),
    ...(json.approvalWhen !== null && { approvalWhen: JSON.parse(json.approvalWhen) as ToolRule["approvalWhen"] }),
  };
  rules.set(serverId, (rules.get(serverId) ?? new Map<string, ToolRule>()).set(tool, rule));
}

/** Of these servers, or of all. */
async function* ruleRows(database: Transaction, routeId: string, serverIds?: string[]): AsyncGenerator<RuleRow[]> {
  if (serverIds) {
    for (const some of portionsOf(serverIds, SERVERS_AT_ONCE))
      yield await database.toolRule.findMany({ where: { routeId, serverId: { in: some } }, orderBy: { tool: "asc" } });
    return;
  }
  for (let last: Pick<RuleRow, "serverId" | "tool"> | undefined = { serverId: "", tool: "" }; last;) {
    const rows: RuleRow[] = await database.$queryRaw`SELECT * FROM "ToolRule"
      WHERE "routeId" = ${routeId} AND ("serverId", "tool") > (${last.serverId}, ${last.tool})
      ORDER BY "serverId", "tool" LIMIT ${RULES_AT_ONCE}`;
    yield rows;
    last = rows[RULES_AT_ONCE - 1];
  }
}

async function loadRules(database: Transaction, routeId: string, old: Rules, serverIds?: string[]): Promise<Rules> {
  const read: Rules = new Map();
  const unchanged = new Set<string>();
  for await (const rows of ruleRows(database, routeId, serverIds)) {
    for (const row of rows) addRule(read, row);
    // Compared as they come. A server whose rules go on in the next portion is compared again.
    for (const id of new Set(rows.map(({ serverId }) => serverId)))
      if (isDeepStrictEqual(old.get(id), read.get(id))) unchanged.add(id);
      else unchanged.delete(id);
  }
  const gone = (serverIds ?? [...old.keys()]).filter((id) => old.has(id) && !read.has(id));
  if (gone.length === 0 && unchanged.size === read.size) return old;
  const rules = new Map(old);
  for (const id of gone) rules.delete(id);
  for (const [id, tools] of read) if (!unchanged.has(id)) rules.set(id, tools);
  return rules;
}

async function loadServerIds(database: Transaction, routeId: string, old: string[] | undefined): Promise<string[]> {
  const select = { serverId: true };
  const rows = await database.routeServer.findMany({ where: { routeId }, select, orderBy: { position: "asc" } });
  const serverIds = rows.map(({ serverId }) => serverId);
  return old && isDeepStrictEqual(old, serverIds) ? old : serverIds;
}

/** Reads the routes' parts. What has not changed stays the same object: `serverIds`, `rules` and each server's map in it. */
export class RouteLoader {
  /** Undefined for all. */
  readonly ids: Set<string> | undefined;
  readonly #serversWithNewRules = new Map<string, string[]>();

  constructor(
    private readonly database: Transaction,
    private readonly changed: ChangedRows | undefined,
  ) {
    for (const pair of changed?.rules ?? []) {
      const [routeId, serverId] = pair.split(":") as [string, string];
      if (!this.#serversWithNewRules.get(routeId)?.push(serverId)) this.#serversWithNewRules.set(routeId, [serverId]);
    }
    this.ids = changed && new Set([...changed.route, ...changed["route-servers"], ...this.#serversWithNewRules.keys()]);
  }

  async complete(row: RouteRow, old: Route | undefined): Promise<Route> {
    const { database, changed } = this;
    const keepsServers = old && changed && !changed["route-servers"].has(row.id);
    const ruledServers = changed && (this.#serversWithNewRules.get(row.id) ?? []);
    return {
      ...row,
      access: routeAccess.parse(row.access),
      mode: routeMode.parse(row.mode),
      auth: credentialKinds.parse(JSON.parse(row.auth)),
      rateLimit: row.rateLimit === null ? null : rateLimit.parse(JSON.parse(row.rateLimit)),
      results: row.results === null ? null : resultRules.parse(JSON.parse(row.results)),
      serverIds: keepsServers ? old.serverIds : await loadServerIds(database, row.id, old?.serverIds),
      rules: await loadRules(database, row.id, old?.rules ?? (new Map() as Rules), ruledServers),
    };
  }
}
