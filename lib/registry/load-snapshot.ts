import { isDeepStrictEqual } from "node:util";
import { credentialKinds, routeAccess, type ToolRule } from "@/lib/contracts/route";
import type { Prisma, ToolRule as ToolRuleRow } from "@/lib/store/generated/client";
import type { Vault } from "@/lib/store/vault";
import type { Key, Route, Server, Target } from "./records";
import { Snapshot } from "./snapshot";

export type Transaction = Prisma.TransactionClient;

async function loadServers(database: Transaction, vault: Vault): Promise<Server[]> {
  const rows = await database.server.findMany({ orderBy: { name: "asc" } });
  return rows.map((row) => ({ ...row, target: JSON.parse(vault.unseal(row.target, row.id)) as Target }) as Server);
}

function groupRules(rows: ToolRuleRow[]): Route["rules"] {
  const rules: Route["rules"] = new Map();
  for (const { serverId, tool, enabled, name, description } of rows) {
    const rule: ToolRule = {
      ...(enabled !== null && { enabled }),
      ...(name !== null && { name }),
      ...(description !== null && { description }),
    };
    rules.set(serverId, (rules.get(serverId) ?? new Map<string, ToolRule>()).set(tool, rule));
  }
  return rules;
}

async function loadRoutes(database: Transaction): Promise<Route[]> {
  const rows = await database.route.findMany({
    orderBy: { slug: "asc" },
    include: { servers: { orderBy: { position: "asc" } }, toolRules: { orderBy: { tool: "asc" } } },
  });
  return rows.map(({ servers, toolRules, ...row }) => ({
    ...row,
    access: routeAccess.parse(row.access),
    auth: credentialKinds.parse(JSON.parse(row.auth)),
    serverIds: servers.map(({ serverId }) => serverId),
    rules: groupRules(toolRules),
  }));
}

async function loadKeys(database: Transaction): Promise<Key[]> {
  const rows = await database.key.findMany({ include: { routes: true } });
  return rows.map(({ routes, ...row }) => ({
    ...row,
    secretHash: Buffer.from(row.secretHash, "hex"),
    routeIds: new Set(routes.map(({ routeId }) => routeId)),
    caller: { kind: "key", id: `key:${row.id}`, name: row.name },
  }));
}

/** Unchanged records stay the same objects, so that what was derived from them stays valid. */
function keepUnchanged<Item extends { id: string }>(items: Item[], before?: ReadonlyMap<string, Item>): Item[] {
  return items.map((item) => {
    const old = before?.get(item.id);
    return old && isDeepStrictEqual(old, item) ? old : item;
  });
}

export async function loadSnapshot(database: Transaction, vault: Vault, before?: Snapshot): Promise<Snapshot> {
  return new Snapshot(
    keepUnchanged(await loadServers(database, vault), before?.servers),
    keepUnchanged(await loadRoutes(database), before?.routes),
    await loadKeys(database),
  );
}
