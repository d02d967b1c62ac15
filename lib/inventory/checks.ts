// Saved checks. No call needs them, so they are read from the database and are no part of the snapshot.
import type { CheckInput, CheckPatch, CheckRun, Expectations } from "@/lib/contracts/check";
import { LIMITS } from "@/lib/contracts/limits";
import { fieldProblem, notFound, Problem } from "@/lib/contracts/problem";
import { parseJson, stringifyJson, type JsonObject } from "@/lib/protocol/json";
import type { Prisma } from "@/lib/store/generated/client";
import { newSortedId } from "@/lib/store/tokens";
import type { Snapshot } from "./snapshot";
import type { Writer } from "./writer";
import type { Server } from "./records";

export interface CheckSettings {
  name: string;
  serverId: string | null;
  routeId: string | null;
  tool: string;
  arguments: JsonObject;
  expect: Expectations;
  intervalSeconds: number | null;
  unattended: boolean;
}

export interface Check extends CheckSettings {
  id: string;
  ownerId: string | null;
  reachedId: string | null;
  lastRun: CheckRun | null;
  createdAt: Date;
}

/** Servers by name and routes by slug. An import knows some that the snapshot does not. */
export interface Places {
  serversByName: ReadonlyMap<string, { id: string }>;
  routesBySlug: ReadonlyMap<string, { id: string }>;
}

type Store = Pick<Writer, "database" | "vault">;

const DEFAULTS = { serverId: null, routeId: null, arguments: {}, expect: {}, intervalSeconds: null, unattended: false };

export async function listChecks({ database, vault }: Store, where?: Prisma.CheckWhereInput): Promise<Check[]> {
  const rows = await database.check.findMany({ where, orderBy: { id: "asc" }, omit: { state: true, ranAt: true } });
  return rows.map(({ content, lastRun, ...row }) => ({
    ...row,
    ...(parseJson(vault.unseal(content, row.id)) as Pick<Check, "arguments" | "expect">),
    lastRun: lastRun ? (JSON.parse(vault.unseal(lastRun, row.id)) as CheckRun) : null,
  }));
}

export async function checkWithId(store: Store, id: string): Promise<Check> {
  const [check] = await listChecks(store, { id });
  if (!check) throw notFound("check", id);
  return check;
}

function placeOf({ server, route }: CheckPatch, places: Places): Pick<Check, "serverId" | "routeId"> {
  if (server && route) throw fieldProblem("route", "A check has a server or a route, not both.");
  if (!server && !route) throw fieldProblem("server", "Name the server or the route that has the tool.");
  const [kind, place] = server
    ? ["server", places.serversByName.get(server)]
    : ["route", places.routesBySlug.get(route!)];
  if (!place) throw fieldProblem(kind, `There is no ${kind} "${server ?? route}".`);
  return { serverId: server ? place.id : null, routeId: server ? null : place.id };
}

export function settleCheck(patch: CheckInput, places: Places): CheckSettings;
export function settleCheck(patch: CheckPatch, places: Places, saved: CheckSettings): CheckSettings;
export function settleCheck(patch: CheckPatch, places: Places, saved?: CheckSettings): CheckSettings {
  const base = saved ?? { ...DEFAULTS, name: "", tool: "" };
  const { serverId, routeId } = saved && !patch.server && !patch.route ? saved : placeOf(patch, places);
  const given = Object.entries(patch.expect ?? base.expect).filter(
    ([, value]) => value !== null && value !== undefined,
  );
  return {
    name: patch.name ?? base.name,
    serverId,
    routeId,
    tool: patch.tool ?? base.tool,
    arguments: patch.arguments ?? base.arguments,
    expect: Object.fromEntries(given),
    intervalSeconds: patch.intervalSeconds === undefined ? base.intervalSeconds : patch.intervalSeconds,
    unattended: patch.unattended ?? base.unattended,
  };
}

/** As the API and the config format name them. */
export function namedCheck(check: CheckSettings, { servers, routes }: Snapshot): CheckInput {
  const { name, serverId, routeId, tool, expect, intervalSeconds, unattended } = check;
  const place = serverId ? { server: servers.get(serverId)?.name } : { route: routes.get(routeId!)?.slug };
  return { name, ...place, tool, arguments: check.arguments, expect, intervalSeconds, unattended };
}

/** Without an id, it is a new one. The last run is dropped, since it may have been of another call. */
export async function saveCheck(
  { database, vault }: Store,
  settings: CheckSettings,
  ownerId: string | null,
  savedId?: string,
): Promise<string> {
  if (!savedId && (await database.check.count()) >= LIMITS.checks)
    throw new Problem("conflict", `There can be at most ${LIMITS.checks} checks. Delete some first.`);
  const id = savedId ?? newSortedId();
  const { name, serverId, routeId, tool, expect, intervalSeconds, unattended } = settings;
  const content = vault.seal(stringifyJson({ arguments: settings.arguments, expect }), id);
  const unrun = { ranAt: null, state: null, lastRun: null, reachedId: serverId };
  const data = { name, serverId, routeId, tool, content, intervalSeconds, unattended, ownerId, ...unrun };
  await database.check.upsert({ where: { id }, create: { id, ...data }, update: data });
  return id;
}

export async function saveRun(
  { database, vault }: Store,
  id: string,
  run: CheckRun,
  reachedId?: string,
): Promise<void> {
  const lastRun = vault.seal(JSON.stringify(run), id);
  await database.check.updateMany({
    where: { id },
    data: { ranAt: new Date(run.ranAt), state: run.state, lastRun, reachedId },
  });
}

/** A check on a route names its tool with the server's prefix. */
export async function followRename({ database, before }: Writer, server: Server, name: string): Promise<void> {
  const [prefix, routeIds] = [`${server.name}__`, before.routesWith(server).map(({ id }) => id)];
  const checks = await database.check.findMany({
    where: { routeId: { in: routeIds } },
    select: { id: true, tool: true },
  });
  for (const { id, tool } of checks.filter((one) => one.tool.startsWith(prefix)))
    await database.check.update({ where: { id }, data: { tool: `${name}__${tool.slice(prefix.length)}` } });
}
