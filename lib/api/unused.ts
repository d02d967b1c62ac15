import type { UnusedItem, UnusedPage, UnusedQuery } from "@/lib/contracts/usage";
import { portionsOf } from "@/lib/inventory/portions";
import type { Key } from "@/lib/inventory/records";
import { keyOf } from "@/lib/protocol/catalog";
import { inSlices } from "@/lib/workers/slices";
import type { Fleet } from "./fleet";
import { gatherUses } from "./key-uses";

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

async function* unusedKeys(fleet: Fleet, query: UnusedQuery): AsyncGenerator<UnusedItem[]> {
  const [used, { snapshot }, { from = 0, to = Infinity }] = [
    await fleet.usage.usedCallerIds(query),
    fleet.inventory,
    query,
  ];
  // The sums may not reach back as far as the range, and a key that only lists tools is in use too.
  const wasSeen = (key: Key): boolean => {
    const time = fleet.keyUsage.lastUseOf(key)?.getTime();
    return time !== undefined && time >= from && time < to;
  };
  const uncounted = [...snapshot.keys.values()].filter(({ caller }) => !used.has(caller.id));
  await gatherUses(fleet, uncounted);
  for await (const keys of inSlices(portionsOf(uncounted, KEYS_AT_ONCE)))
    yield keys
      .filter((key) => !wasSeen(key))
      .map(({ id, name, caller, routeIds }) => ({
        id,
        name,
        owner: caller.email ?? null,
        routes: snapshot.slugsOf(routeIds),
      }));
}

export async function findUnused(fleet: Fleet, query: UnusedQuery): Promise<UnusedPage> {
  const page: UnusedPage = { items: [], total: 0, knownSince: await fleet.usage.knownSince() };
  for await (const some of (query.of === "tools" ? unusedTools : unusedKeys)(fleet, query)) {
    page.items.push(...some.slice(0, query.limit - page.items.length));
    page.total += some.length;
  }
  return page;
}
