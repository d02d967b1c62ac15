import type { UnusedItem, UnusedPage, UnusedQuery } from "@/lib/contracts/usage";
import { portionsOf } from "@/lib/inventory/portions";
import { keyOf } from "@/lib/protocol/catalog";
import { inSlices } from "@/lib/workers/slices";
import type { Fleet } from "./fleet";

const KEYS_AT_ONCE = 500;

async function* unusedTools(
  { usage, inventory: { snapshot }, catalogs }: Fleet,
  query: UnusedQuery,
): AsyncGenerator<UnusedItem[]> {
  const used = await usage.usedTools(query);
  for await (const server of inSlices(snapshot.servers.values())) {
    const [called, routes] = [
      new Set(JSON.parse(used.get(server.name) ?? "[]") as string[]),
      snapshot.routesWith(server),
    ];
    const names = server.enabled ? (catalogs.get(server.id)?.lists.tools ?? []).map((one) => keyOf("tools", one)) : [];
    yield names
      .filter((name) => !called.has(name))
      .map((name) => ({
        id: `${server.name}/${name}`,
        name,
        server: server.name,
        routes: routes
          .filter(({ rules }) => rules.get(server.id)?.get(name)?.enabled !== false)
          .map(({ slug }) => slug),
      }));
  }
}

async function* unusedKeys(
  { usage, inventory: { snapshot } }: Fleet,
  query: UnusedQuery,
): AsyncGenerator<UnusedItem[]> {
  const used = await usage.usedCallerIds(query);
  for await (const keys of inSlices(portionsOf([...snapshot.keys.values()], KEYS_AT_ONCE)))
    yield keys
      .filter(({ caller }) => !used.has(caller.id))
      .map(({ id, name, caller, routeIds }) => ({
        id,
        name,
        owner: caller.email ?? null,
        routes: snapshot.slugsOf(routeIds),
      }));
}

export async function findUnused(fleet: Fleet, query: UnusedQuery): Promise<UnusedPage> {
  const page: UnusedPage = { items: [], total: 0 };
  for await (const some of (query.of === "tools" ? unusedTools : unusedKeys)(fleet, query)) {
    page.items.push(...some.slice(0, query.limit - page.items.length));
    page.total += some.length;
  }
  return page;
}
