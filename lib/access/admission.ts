import type { IncomingHttpHeaders } from "node:http";
import { ANONYMOUS, type Caller } from "@/lib/protocol/exchange";
import type { Key, Route } from "@/lib/registry/records";
import type { Snapshot } from "@/lib/registry/snapshot";
import { matchesHash } from "@/lib/store/tokens";

export interface Refusal {
  status: 401 | 403;
  message: string;
  /** Whether credentials were sent at all, which RFC 6750 §3.1 makes part of the challenge. */
  hadCredentials: boolean;
}

const BEARER = /^bearer +/i;

const OPEN_ON_PUBLIC_LIST = new Set([
  "initialize",
  "server/discover",
  "ping",
  "logging/setLevel",
  "tools/list",
  "prompts/list",
  "resources/list",
  "resources/templates/list",
]);

export const NEEDS_CREDENTIALS: Refusal = {
  status: 401,
  message: "This route needs a key. Send it as X-API-Key, or as Authorization: Bearer.",
  hadCredentials: false,
};

export function isRefusal(admitted: Caller | Refusal): admitted is Refusal {
  return "status" in admitted;
}

function refusalOf(key: Key | undefined, route: Route): Refusal | undefined {
  const refuse = (status: 401 | 403, message: string): Refusal => ({ status, message, hadCredentials: true });
  if (!route.auth.includes("key")) return refuse(401, "This route does not accept keys.");
  if (!key) return refuse(401, "The key is not valid. It may have been revoked.");
  if (key.expiresAt && key.expiresAt.getTime() <= Date.now()) return refuse(401, "The key has expired.");
  return key.routeIds.has(route.id) ? undefined : refuse(403, `The key does not open the route "${route.slug}".`);
}

function findKey(snapshot: Snapshot, presented: string): Key | undefined {
  const text = presented.replace(BEARER, "");
  const dot = text.indexOf(".");
  const key = dot > 0 ? snapshot.keys.get(text.slice(0, dot)) : undefined;
  return key && matchesHash(text.slice(dot + 1), key.secretHash) ? key : undefined;
}

/** Who is calling a route, or why they may not. Reads memory only. */
export function admit(snapshot: Snapshot, route: Route, headers: IncomingHttpHeaders): Caller | Refusal {
  const { authorization } = headers;
  const inOwnHeader = route.keyHeader ? headers[route.keyHeader.toLowerCase()] : undefined;
  let refusal: Refusal | undefined;
  for (const presented of [
    inOwnHeader,
    headers["x-api-key"],
    authorization && BEARER.test(authorization) && authorization,
  ]) {
    if (!presented || typeof presented !== "string") continue;
    const key = findKey(snapshot, presented);
    const reason = refusalOf(key, route);
    if (key && !reason) return key.caller;
    refusal ??= reason;
  }
  if (route.access === "public" || (route.access === "public-list" && !refusal)) return ANONYMOUS;
  return refusal ?? NEEDS_CREDENTIALS;
}

/** For a session that was admitted earlier, after the routes or keys have changed or time has passed. */
export function isStillAdmitted(snapshot: Snapshot, route: Route, caller: Caller): boolean {
  if (caller.kind === "anonymous") return route.access !== "protected";
  return !refusalOf(snapshot.keys.get(caller.id.slice("key:".length)), route);
}

export function mayRequest(route: Route, caller: Caller, method: string): boolean {
  return caller.kind !== "anonymous" || route.access === "public" || OPEN_ON_PUBLIC_LIST.has(method);
}
