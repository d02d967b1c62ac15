import type { IncomingHttpHeaders } from "node:http";
import { ownIdOf } from "@/lib/contracts/caller-id";
import type { Origins } from "@/lib/network/origins";
import { ANONYMOUS, type Caller } from "@/lib/protocol/exchange";
import { stringOf } from "@/lib/protocol/json";
import { KEY_FORM } from "@/lib/inventory/keys";
import { mayUse, type Key, type Route } from "@/lib/inventory/records";
import type { Inventory } from "@/lib/inventory/inventory";
import { beyondCap, withinCap } from "@/lib/inventory/scope-caps";
import type { Snapshot } from "@/lib/inventory/snapshot";
import { hashToken, matchesHash } from "@/lib/store/tokens";
import type { AccessTokens } from "./access-tokens";
import { forwardedNamesOf, headersToForward } from "./forwarded-headers";
import type { Finding, OutsideTokens } from "./outside-tokens";
import type { Refusals } from "./refusals";
import { issuerAt, readResource } from "./route-urls";
import { claimsIn, diagnose } from "./unverified-claims";

export interface Refusal {
  status: 401 | 403 | 503;
  message: string;
  /** RFC 6750 §3.1. There is none if no credentials were sent. */
  error?: "invalid_token" | "insufficient_scope";
  /** The scopes to ask for. */
  scopes?: string[];
  /** For the admin alone, where the message must not say it. */
  cause?: string;
  /** Whose key it seems to be. */
  holder?: Caller;
}

type Admitted = Caller | Refusal;

interface Parts {
  inventory: Inventory;
  tokens: AccessTokens;
  outside: OutsideTokens;
  origins: Origins;
  refusals: Refusals;
  isAdminToken: (text: string) => boolean;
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

export function needsCredentials({ auth }: Route): Refusal {
  const ways = { key: "a key, sent as X-API-Key or Authorization: Bearer", oauth: "a sign-in by OAuth" };
  return { status: 401, message: `This route needs ${auth.map((kind) => ways[kind]).join(", or ")}.` };
}

export function isRefusal(admitted: Admitted): admitted is Refusal {
  return "status" in admitted;
}

function invalid(message: string, cause?: string): Refusal {
  return { status: 401, error: "invalid_token", message, cause };
}

const NO_KEY_IN_URL = invalid(
  "This route takes no key in its URL. Send the key as Authorization: Bearer, or have an admin turn on keyInUrl.",
);

const WRONG_SECRET = "The key is not valid: its secret is wrong. It was rotated, or copied only in part.";

const PLACEHOLDER = invalid("The key is not valid: it is a placeholder that was not filled in.");

function invalidToken(cause: string): Refusal {
  return invalid("The token is not valid for this route. Sign in again.", cause);
}

function refusalOfKey(snapshot: Snapshot, key: Key | undefined, route: Route): Refusal | undefined {
  if (!route.auth.includes("key")) return invalid("This route does not accept keys.");
  if (!key) return invalid("The key is not valid. It may have been revoked.");
  if (key.expiresAt && key.expiresAt.getTime() <= Date.now()) return invalid("The key has expired.");
  const owner = key.ownerId ? snapshot.users.get(key.ownerId) : undefined;
  if (owner?.enabled === false) return invalid("The key's owner is disabled.");
  if (key.routeIds.has(route.id) && (!owner || mayUse(owner, route))) return undefined;
  return { status: 403, message: `The key does not open the route "${route.slug}".` };
}

function refusalOfHolder(snapshot: Snapshot, { userId, name, tokenRecord }: Caller, route: Route): Refusal | undefined {
  if (!route.auth.includes("oauth")) return invalid("This route does not accept OAuth tokens.");
  if (tokenRecord?.issuerId && !snapshot.issuers.get(tokenRecord.issuerId)?.routeIds.has(route.id))
    return invalidToken("Its issuer is no longer trusted.");
  if (userId && !mayUse(snapshot.users.get(userId), route)) return invalidToken(`${name} may no longer use the route.`);
  return undefined;
}

/** A token keeps the scopes that it was issued with, but its user may have joined a group since. */
function capped({ users }: Snapshot, caller: Caller): Caller {
  const user = users.get(caller.userId ?? "");
  return user?.scopeCap ? { ...caller, scopes: withinCap(caller.scopes ?? [], user) } : caller;
}

/** For a session that was admitted earlier, after the inventory has changed or time has passed. */
export function isStillAdmitted(snapshot: Snapshot, route: Route, caller: Caller): boolean {
  if (caller.kind === "anonymous") return route.access !== "protected";
  if (caller.kind !== "key") return !refusalOfHolder(snapshot, caller, route);
  return !refusalOfKey(snapshot, snapshot.keys.get(ownIdOf(caller.id)), route);
}

export function mayRequest(route: Route, caller: Caller, method: string): boolean {
  return caller.kind !== "anonymous" || route.access === "public" || OPEN_ON_PUBLIC_LIST.has(method);
}

/** Decides who is calling a route. It reads memory only, except for an outside token that it has not seen lately. */
export class Admission {
  constructor(private readonly parts: Parts) {}

  admit(route: Route, headers: IncomingHttpHeaders, keyInUrl?: string): Admitted | Promise<Admitted> {
    const { authorization } = headers;
    const bearer = authorization && BEARER.test(authorization) ? authorization.replace(BEARER, "") : undefined;
    const token = bearer && route.auth.includes("oauth") && !KEY_FORM.test(bearer) ? bearer : undefined;
    let refusal: Refusal | undefined;
    for (const presented of [route.keyHeader && headers[route.keyHeader.toLowerCase()], headers["x-api-key"], bearer]) {
      if (!presented || typeof presented !== "string") continue;
      if (token && presented.endsWith(token)) continue;
      const admitted = this.#byKey(route, presented.replace(BEARER, ""));
      if (!isRefusal(admitted)) return admitted;
      refusal ??= admitted;
    }
    if (keyInUrl && route.keyInUrl) {
      const admitted = this.#byKey(route, keyInUrl);
      if (!isRefusal(admitted)) return admitted;
      refusal ??= admitted;
    } else if (keyInUrl && route.access === "protected") refusal ??= NO_KEY_IN_URL;
    if (!token) return this.#settle(route, refusal);
    const admitted = this.#byToken(route, token, headers);
    return admitted instanceof Promise
      ? admitted.then((later) => this.#settle(route, later, token))
      : this.#settle(route, admitted, token);
  }

  /** The caller, with those of the request's headers that servers on the route are to get. */
  withHeaders(route: Route, caller: Caller, headers: IncomingHttpHeaders): Caller {
    const { inventory, tokens, isAdminToken } = this.parts;
    if (forwardedNamesOf(inventory.snapshot, route).length === 0) return caller;
    const isOurToken = (text: string): boolean => tokens.find(text) !== undefined || isAdminToken(text);
    return { ...caller, forwarded: headersToForward(inventory.snapshot, route, caller, headers, isOurToken) };
  }

  /** For a call of a tool whose scopes the caller lacks. */
  refuseScopes(route: Route, caller: Caller, tool: string, missing: string[]): Refusal {
    const message = `The tool ${tool} needs the scope ${missing.join(" and ")}.`;
    if (caller.kind === "anonymous") return { status: 401, message, scopes: missing };
    this.parts.refusals.note(`/mcp/${route.slug}`, "insufficient_scope", message, caller.name, { user: caller.email });
    // Another sign-in would not help, so the client is not sent to one.
    if (beyondCap(missing, this.parts.inventory.snapshot.users.get(caller.userId ?? "")).length > 0)
      return { status: 403, message: `${message} Your groups do not allow it.` };
    if (caller.tokenRecord?.grantId) void this.parts.tokens.noteSteppingUp(caller.tokenRecord.grantId);
    // Older clients ask for exactly these, and would lose what they have if it were left out.
    return { status: 403, error: "insufficient_scope", message, scopes: [...(caller.scopes ?? []), ...missing] };
  }

  #settle(route: Route, admitted: Admitted | undefined, token?: string): Admitted {
    if (admitted && !isRefusal(admitted)) return admitted;
    if (!admitted && route.access !== "protected") return ANONYMOUS;
    // Every sign-in by OAuth begins with a request that has no credentials.
    if (!admitted && route.auth.includes("oauth")) return needsCredentials(route);
    admitted ??= { ...needsCredentials(route), cause: "The client sent no key, and this route takes only keys." };
    // Our own stale token must be answered with 401 even there: its client would not refresh it otherwise.
    if (route.access === "public" && !(token && this.#mayBeOurs(route, token))) return ANONYMOUS;
    const {
      error = admitted.status === 503 ? "temporarily_unavailable" : "forbidden",
      cause,
      message,
      holder,
    } = admitted;
    // Unverified, which is enough to say on whose Connect tab it shows.
    const claims = token ? claimsIn(token) : undefined;
    this.parts.refusals.note(
      `/mcp/${route.slug}`,
      error,
      cause ?? message,
      holder?.name ?? stringOf(claims?.client_id),
      { user: holder?.email ?? this.parts.inventory.snapshot.users.get(stringOf(claims?.sub) ?? "")?.email, message },
    );
    return admitted;
  }

  #mayBeOurs(route: Route, token: string): boolean {
    const claims = claimsIn(token);
    const isForServer = forwardedNamesOf(this.parts.inventory.snapshot, route).includes("authorization");
    return Boolean(claims?.client_id) && (!isForServer || String(claims?.iss).endsWith(issuerAt("")));
  }

  #byKey(route: Route, text: string): Admitted {
    const { snapshot } = this.parts.inventory;
    const dot = text.indexOf(".");
    const named = dot > 0 ? snapshot.keys.get(text.slice(0, dot)) : undefined;
    const key = named && matchesHash(text.slice(dot + 1), named.secretHash) ? named : undefined;
    const refusal = refusalOfKey(snapshot, key, route);
    if (!refusal) return key!.caller;
    if (key || !route.auth.includes("key")) return { ...refusal, holder: named?.caller };
    if (named) return { ...refusal, cause: WRONG_SECRET, holder: named.caller };
    return /^\$|YOUR_KEY/.test(text) ? PLACEHOLDER : refusal;
  }

  #byToken(route: Route, token: string, headers: IncomingHttpHeaders): Admitted | Promise<Admitted> {
    const { inventory, tokens, outside, origins } = this.parts;
    const tokenId = hashToken(token);
    const own = tokens.findById(tokenId);
    if (own?.routeId === route.id)
      return refusalOfHolder(inventory.snapshot, own.caller, route) ?? capped(inventory.snapshot, own.caller);
    if (own) return invalidToken(`Its audience is ${String(claimsIn(token)?.aud)}, not this route.`);

    const reachedAs = origins.of(headers) ?? origins.publicUrl;
    const isForRoute = (audience: string): boolean => {
      // The exact URL, which is the usual case, needs no parsing.
      const { slug, origin } =
        audience === `${reachedAs}/mcp/${route.slug}`
          ? { slug: route.slug, origin: reachedAs }
          : (readResource(audience) ?? {});
      return slug === route.slug && (origin === origins.publicUrl || (origin === reachedAs && origins.isKnown(origin)));
    };
    const conclude = (finding: Finding): Admitted => {
      if ("id" in finding) return refusalOfHolder(inventory.snapshot, finding, route) ?? finding;
      // A 401 would make the client throw a good token away.
      const unavailable: Refusal = {
        status: 503,
        message: "The token's issuer could not be asked.",
        cause: finding.cause,
      };
      return finding.isOutage ? unavailable : invalidToken(finding.cause);
    };
    const finding = outside.identify(token, tokenId, inventory.snapshot.issuersOf(route), isForRoute);
    if (!finding) return invalidToken(diagnose(token, issuerAt(origins.advertisedTo(reachedAs))));
    return finding instanceof Promise ? finding.then(conclude) : conclude(finding);
  }
}
