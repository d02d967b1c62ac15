// The headers of a request that the route's servers are to get.
import type { IncomingHttpHeaders } from "node:http";
import { API_TOKEN_FORM } from "@/lib/inventory/api-tokens";
import { forwardHeadersOf, type Route } from "@/lib/inventory/records";
import { derived, type Snapshot } from "@/lib/inventory/snapshot";
import type { Caller } from "@/lib/protocol/exchange";
import { hashToken } from "@/lib/store/tokens";

const namesByRoute = derived((servers: Snapshot["servers"]) =>
  derived((route: Route) => {
    const names = route.serverIds.flatMap((id) => (servers.has(id) && forwardHeadersOf(servers.get(id)!.target)) || []);
    return [...new Set(names.map((name) => name.toLowerCase()))].sort();
  }),
);

/** In lower case. */
export function forwardedNamesOf({ servers }: Snapshot, route: Route): string[] {
  return namesByRoute(servers)(route);
}

/** It goes by a header's value, not its name: a client may send its key in two headers, or one for another route. */
export function headersToForward(
  snapshot: Snapshot,
  route: Route,
  caller: Caller,
  headers: IncomingHttpHeaders,
  isOurToken: (text: string) => boolean,
): Record<string, string> {
  const isOurs = (word: string): boolean =>
    snapshot.keys.has(word.split(".", 1)[0]!) ||
    API_TOKEN_FORM.test(word) ||
    hashToken(word) === caller.tokenRecord?.tokenId ||
    isOurToken(word);
  const sent = forwardedNamesOf(snapshot, route).map((name) => [name, headers[name]] as const);
  const isForwarded = (value: unknown): boolean =>
    typeof value === "string" && value !== "" && !value.split(/[\s,;="']+/, 30).some(isOurs);
  return Object.fromEntries(sent.filter(([, value]) => isForwarded(value))) as Record<string, string>;
}
