// The inner form of a call, for the tests of single steps.
import { newNotes, resolvedTo } from "@/lib/mediator/call";
import { RouteCatalog } from "@/lib/mediator/catalog/route-catalog";
import { ROUTE_DEFAULTS } from "@/lib/inventory/route-settings";
import { Cancellation } from "@/lib/protocol/cancellation";
import { profileOf } from "@/lib/protocol/capabilities";
import { EMPTY_LISTS } from "@/lib/protocol/catalog";

export const SERVER = { id: "1", name: "shop", enabled: true, review: "off", isolation: "caller", maxCalls: null };
export const NO_REVIEW = { trustOf: () => undefined, withholds: () => false };
export const SENT = { result: { content: [] } };

/** A route with the tool `shop__order`, under `rule`. */
export function catalogWith({ rule, route, server } = {}) {
  const lists = { ...EMPTY_LISTS, tools: [{ name: "order", description: "Orders a product." }] };
  const rules = new Map(rule ? [[SERVER.id, new Map([["order", rule]])]] : []);
  return new RouteCatalog({
    route: { ...ROUTE_DEFAULTS, id: "r", slug: "team", serverIds: [SERVER.id], rules, ...route },
    sources: [{ server: { ...SERVER, ...server }, catalog: { capabilities: {}, reaches: [], lists }, lists }],
    review: NO_REVIEW,
  });
}

export function callOf({ method = "tools/call", params, caller, context, isFromSearch = false, ...settings } = {}) {
  const profile = profileOf({ roots: {} });
  const peer = { id: "s", caller: { kind: "key", id: "key:1", name: "mine", scopes: [], ...caller }, clientInfo: {} };
  return {
    method,
    params: { name: "shop__order", arguments: {}, ...params },
    context: { peer, profile, cancellation: new Cancellation(), notify: () => {}, ...context },
    routeCatalog: catalogWith(settings),
    isFromSearch,
    notes: newNotes(peer.caller),
  };
}

export function resolvedCallOf(settings) {
  const call = callOf(settings);
  const entry = call.routeCatalog.tools.get("shop__order");
  return resolvedTo(call, { server: entry.server, ownName: "order", entry }, { ...call.params, name: "order" });
}
