import { settleArgumentRules } from "@/lib/argument-rules/settle";
import { fieldProblem } from "@/lib/contracts/problem";
import type { RoutePatch, RouteView, ToolRule, ToolRulePatch } from "@/lib/contracts/route";
import { mapInSlices } from "@/lib/workers/slices";
import type { Route, RouteSettings } from "./records";
import type { Snapshot } from "./snapshot";

type Rules = RouteSettings["rules"];

/** Server ids by name. Wider than the snapshot while an import creates servers and routes together. */
export type ServerIds = ReadonlyMap<string, { id: string }>;

export const ROUTE_DEFAULTS: Omit<RouteSettings, "slug"> = {
  description: "",
  access: "protected",
  auth: ["key", "oauth"],
  keyHeader: null,
  keyInUrl: false,
  prefix: true,
  mode: "all",
  logPayloads: true,
  holdDestructive: false,
  rateLimit: null,
  results: null,
  serverIds: [],
  rules: new Map(),
};

function idOf(servers: ServerIds, name: string, field: string): string {
  const server = servers.get(name);
  if (!server) throw fieldProblem(field, `There is no server "${name}".`);
  return server.id;
}

function mergeResults(saved: RouteSettings["results"], patch: RoutePatch["results"]): RouteSettings["results"] {
  const { maxTokens = null, redact } = patch === null ? {} : { ...saved, ...patch };
  return maxTokens || redact?.length ? { maxTokens, redact: [...new Set(redact)] } : null;
}

function mergeRule(saved: ToolRule | undefined, patch: ToolRulePatch | null, field: string): ToolRule | undefined {
  const fields = Object.entries(
    patch ? { ...saved, ...patch, ...settleArgumentRules(saved, patch, field) } : {},
  ).filter(([, value]) => (Array.isArray(value) ? value.length > 0 : value != null));
  return fields.length > 0 ? Object.fromEntries(fields) : undefined;
}

/** `rules` is a copy of `saved`. Only the maps of the servers that an edit names are copied too. */
function applyRule(rules: Rules, saved: Rules, key: string, change: ToolRulePatch | null, servers: ServerIds): void {
  const slash = key.indexOf("/");
  const [serverId, tool] = [idOf(servers, key.slice(0, slash), `tools.${key}`), key.slice(slash + 1)];
  const known = rules.get(serverId);
  const tools = known && known !== saved.get(serverId) ? known : new Map(known);
  const rule = mergeRule(tools.get(tool), change, `tools.${key}.`);
  if (rule) tools.set(tool, rule);
  else tools.delete(tool);
  if (tools.size > 0) rules.set(serverId, tools);
  else rules.delete(serverId);
}

function mergeRules(saved: Rules, patch: RoutePatch["tools"], servers: ServerIds): Rules {
  if (patch === undefined) return saved;
  const rules: Rules = new Map(patch === null ? [] : saved);
  for (const [key, change] of Object.entries(patch ?? {})) applyRule(rules, saved, key, change, servers);
  if (Object.values(patch ?? {}).some((rule) => rule?.name != null)) refuseRepeatedNames(rules);
  return rules;
}

function refuseRepeatedNames(rules: Rules): void {
  const taken = new Set<string>();
  for (const tools of rules.values())
    for (const { name } of tools.values()) {
      if (name === undefined) continue;
      if (taken.has(name)) throw fieldProblem("tools", `Two tools cannot both be named "${name}".`, "conflict");
      taken.add(name);
    }
}

/**
 * The settings that result from applying an edit to a saved route, or to the defaults.
 * A server that leaves the route keeps its rules, so that its disabled tools stay off if it returns.
 */
export function settleRoute(slug: string, patch: RoutePatch, servers: ServerIds, saved?: RouteSettings): RouteSettings {
  const base = saved ?? ROUTE_DEFAULTS;
  const rules = mergeRules(base.rules, patch.tools, servers);
  return {
    slug,
    description: patch.description ?? base.description,
    access: patch.access ?? base.access,
    auth: [...new Set(patch.auth ?? base.auth)],
    keyHeader: patch.keyHeader === undefined ? base.keyHeader : patch.keyHeader,
    keyInUrl: patch.keyInUrl ?? base.keyInUrl,
    prefix: patch.prefix ?? base.prefix,
    mode: patch.mode ?? base.mode,
    logPayloads: patch.logPayloads ?? base.logPayloads,
    holdDestructive: patch.holdDestructive ?? base.holdDestructive,
    rateLimit: patch.rateLimit === undefined ? base.rateLimit : patch.rateLimit,
    results: mergeResults(base.results, patch.results),
    serverIds: patch.servers
      ? [...new Set(patch.servers)].map((name) => idOf(servers, name, "servers"))
      : base.serverIds,
    rules,
  };
}

/** As `settleRoute`, for the thread that serves calls: one edit may name every tool. */
export async function settleRouteInSlices(
  slug: string,
  { tools, ...patch }: RoutePatch,
  servers: ServerIds,
  saved?: RouteSettings,
): Promise<RouteSettings> {
  if (!tools) return settleRoute(slug, { ...patch, tools }, servers, saved);
  const old = (saved ?? ROUTE_DEFAULTS).rules;
  const rules = new Map(old);
  const names = await mapInSlices(Object.keys(tools), (key) => {
    applyRule(rules, old, key, tools[key] ?? null, servers);
    return tools[key]?.name;
  });
  if (names.some((name) => name != null)) refuseRepeatedNames(rules);
  return { ...settleRoute(slug, patch, servers, saved), rules };
}

const scopesByRoute = new WeakMap<RouteSettings, string[]>();

/** Every scope that one of the route's tools needs. */
export function scopesOf(route: RouteSettings): string[] {
  let scopes = scopesByRoute.get(route);
  if (!scopes) {
    const all = new Set<string>();
    for (const id of route.serverIds)
      for (const rule of route.rules.get(id)?.values() ?? []) rule.scopes?.forEach((scope) => all.add(scope));
    scopesByRoute.set(route, (scopes = [...all].sort()));
  }
  return scopes;
}

const keysOfRules = new WeakMap<Map<string, ToolRule>, { server: string; keys: string[] }>();

/** A new text costs far more as an object's key than one that has been a key before. */
function publicKeysOf(server: string, tools: Map<string, ToolRule>): string[] {
  let known = keysOfRules.get(tools);
  if (known?.server !== server)
    keysOfRules.set(tools, (known = { server, keys: [...tools.keys()].map((tool) => `${server}/${tool}`) }));
  return known.keys;
}

const lastNamed = new WeakMap<Rules, { servers: Snapshot["servers"]; named: Record<string, ToolRule> }>();

/** The rules under their public keys, `<server>/<tool>`. */
export function namedRules({ rules }: RouteSettings, snapshot: Snapshot): Readonly<Record<string, ToolRule>> {
  const last = lastNamed.get(rules);
  if (last?.servers === snapshot.servers) return last.named;
  // By name, so that the order does not depend on that of the edits.
  const byServer = [...rules].map(([id, tools]) => ({ server: snapshot.servers.get(id)?.name ?? "", tools }));
  const named: Record<string, ToolRule> = {};
  for (const { server, tools } of byServer.sort((a, b) => (a.server < b.server ? -1 : 1))) {
    const keys = publicKeysOf(server, tools);
    [...tools.values()].forEach((rule, at) => (named[keys[at]!] = rule));
  }
  lastNamed.set(rules, { servers: snapshot.servers, named });
  return named;
}

/** A route's settings as the API and an export give them: with servers by name. */
export function namedSettings(
  route: Route,
  snapshot: Snapshot,
): Omit<RouteView, "slug" | "url" | "isolatesSessions" | "createdAt" | "updatedAt"> {
  const { description, access, auth, keyHeader, keyInUrl, prefix, mode, logPayloads, holdDestructive, rateLimit } =
    route;
  const servers = snapshot.serversOf(route).map(({ name }) => name);
  return {
    description,
    servers,
    access,
    auth,
    keyHeader,
    keyInUrl,
    prefix,
    mode,
    logPayloads,
    holdDestructive,
    rateLimit,
    results: route.results,
    tools: namedRules(route, snapshot),
  };
}
