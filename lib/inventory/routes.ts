import { isDeepStrictEqual } from "node:util";
import { fieldProblem } from "@/lib/contracts/problem";
import type { RouteInput, RoutePatch } from "@/lib/contracts/route";
import { identifiers, join, sql } from "@/lib/store/sql";
import { newId } from "@/lib/store/tokens";
import { changesIn } from "./changes";
import { portionsOf } from "./portions";
import type { RouteSettings } from "./records";
import type { Writer } from "./writer";
import { ROUTE_DEFAULTS, settleRouteInSlices, type ServerIds } from "./route-settings";

type Rules = RouteSettings["rules"];

const RULES_AT_ONCE = 200;
const RULE_COLUMNS = identifiers(
  "routeId",
  "serverId",
  "tool",
  "enabled",
  "name",
  "description",
  "scopes",
  "approval",
  "arguments",
  "approvalWhen",
);

function refuseTakenSlug({ before }: Writer, slug: string): void {
  if (before.routesBySlug.has(slug)) throw fieldProblem("slug", `A route named "${slug}" already exists.`, "conflict");
}

async function saveServers({ database }: Writer, routeId: string, serverIds: string[], old: string[]): Promise<void> {
  if (isDeepStrictEqual(old, serverIds)) return;
  // Positions need only rise, so adding servers at the end or taking some out leaves the other rows alone.
  const wanted = new Set(serverIds);
  const remaining = old.filter((id) => wanted.has(id));
  const firstMoved = remaining.findIndex((id, at) => id !== serverIds[at]);
  const keptCount = firstMoved < 0 ? remaining.length : firstMoved;
  const kept = new Set(remaining.slice(0, keptCount));
  for (const some of portionsOf(old.filter((id) => !kept.has(id))))
    await database.routeServer.deleteMany({ where: { routeId, serverId: { in: some } } });
  const { _max } = await database.routeServer.aggregate({ where: { routeId }, _max: { position: true } });
  const first = (_max.position ?? -1) + 1;
  const added = serverIds.slice(keptCount).map((serverId, at) => sql`(${join([routeId, serverId, first + at])})`);
  for (const rows of portionsOf(added))
    await database.$executeRaw`INSERT INTO "RouteServer" ("routeId", "serverId", "position") VALUES ${join(rows)}`;
}

/** Writes only the rules that differ. */
async function saveRules({ database }: Writer, routeId: string, rules: Rules, old: Rules): Promise<void> {
  const rows: unknown[][] = [];
  // Prisma's `createMany` takes ten times as long over each row.
  const insert = (): Promise<number> =>
    database.$executeRaw`INSERT INTO "ToolRule" (${RULE_COLUMNS})
      VALUES ${join(rows.splice(0).map((row) => sql`(${join(row)})`))}`;
  for (const { id: serverId, before, after } of changesIn(old, rules)) {
    const isKept = (tool: string): boolean => isDeepStrictEqual(before?.get(tool), after?.get(tool));
    for (const some of portionsOf([...(before?.keys() ?? [])].filter((tool) => !isKept(tool))))
      await database.toolRule.deleteMany({ where: { routeId, serverId, tool: { in: some } } });
    for (const [tool, { enabled, name, description, scopes, approval, ...rest }] of after ?? []) {
      if (isKept(tool)) continue;
      const row = [
        routeId,
        serverId,
        tool,
        enabled,
        name,
        description,
        scopes?.join(" "),
        approval,
        ...[rest.arguments, rest.approvalWhen].map((one) => one && JSON.stringify(one)),
      ];
      if (rows.push(row.map((value) => value ?? null)) === RULES_AT_ONCE) await insert();
    }
  }
  if (rows.length > 0) await insert();
}

async function saveRoute(writer: Writer, id: string, route: RouteSettings, saved?: RouteSettings): Promise<void> {
  const { serverIds, rules, auth, rateLimit, results, ...columns } = route;
  const data = {
    ...columns,
    auth: JSON.stringify(auth),
    rateLimit: rateLimit && JSON.stringify(rateLimit),
    results: results && JSON.stringify(results),
  };
  await writer.database.route.upsert({ where: { id }, create: { id, ...data }, update: data, select: { id: true } });
  await saveServers(writer, id, serverIds, (saved ?? ROUTE_DEFAULTS).serverIds);
  await saveRules(writer, id, rules, (saved ?? ROUTE_DEFAULTS).rules);
}

export async function createRoute(
  writer: Writer,
  input: RouteInput,
  servers: ServerIds = writer.before.serversByName,
): Promise<string> {
  refuseTakenSlug(writer, input.slug);
  const id = newId();
  await saveRoute(writer, id, await settleRouteInSlices(input.slug, input, servers));
  return id;
}

export async function updateRoute(
  writer: Writer,
  slug: string,
  patch: RoutePatch,
  servers: ServerIds = writer.before.serversByName,
): Promise<void> {
  const saved = writer.before.routeNamed(slug);
  if (patch.slug && patch.slug !== slug) refuseTakenSlug(writer, patch.slug);
  const settings = await settleRouteInSlices(patch.slug ?? slug, patch, servers, saved);
  if (!isDeepStrictEqual(saved, { ...saved, ...settings })) await saveRoute(writer, saved.id, settings, saved);
}

export async function deleteRoute({ database, before }: Writer, slug: string): Promise<void> {
  await database.route.delete({ where: { id: before.routeNamed(slug).id } });
}
