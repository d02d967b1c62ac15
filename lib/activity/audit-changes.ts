// Says what a change was, without its secrets. Text is withheld unless its field is known to be harmless.
import { isDeepStrictEqual } from "node:util";
import { AUDIT_LIMITS } from "@/lib/contracts/audit";
import { WITHHELD } from "@/lib/contracts/mask";
import type { ImportResult } from "@/lib/contracts/import";
import { isObject, listOf, objectOf, type JsonObject } from "@/lib/protocol/json";

/** Names and choices. URLs, commands, arguments and descriptions are not here: people put secrets in them. */
const PLAIN_FIELDS = new Set(
  `name slug email owner title client_name model server servers route routes role scope scopes type kind protocol
  isolation review approval access auth mode keyHeader grant account clientAuth verification registration decision
  grant_types response_types token_endpoint_auth_method expiresAt allowedHosts signUpDomains
  tags metadataDocuments audienceClaim scopeClaims advertisedScopes emailClaim groupsClaim groups providerGroups
  forwardHeaders read write network version way tool personal redact embeddings`.split(/\s+/),
);
/** Their keys are the user's own, so a key such as `name` says nothing about its value. */
const SECRET_MAPS = new Set([
  "env",
  "headers",
  "tokenParams",
  "extra_claims",
  "jwks",
  "values",
  "arguments",
  "expect",
  "approvalWhen",
]);
const LIST_ITEMS = 25;
// `set` and `was` share an entry's room with a few small fields.
const ROOM = AUDIT_LIMITS.detailChars - 1024;

interface Change {
  path: string[];
  from: unknown;
  to: unknown;
}

function isInSecretMap(path: string[]): boolean {
  return path.slice(0, -1).some((name) => SECRET_MAPS.has(name));
}

function changesIn(to: unknown, from: unknown, path: string[]): Change[] {
  if (isDeepStrictEqual(to, from ?? null) || to === undefined) return [];
  if (!isObject(to) || isInSecretMap(path)) return [{ path, from, to }];
  const old = objectOf(from);
  return Object.entries(to).flatMap(([name, value]) =>
    changesIn(value, Object.hasOwn(old, name) ? old[name] : undefined, [...path, name]),
  );
}

export function shortened(list: string[]): string[] {
  return list.length > LIST_ITEMS ? [...list.slice(0, LIST_ITEMS), `and ${list.length - LIST_ITEMS} more`] : list;
}

function shown(path: string[], value: unknown): unknown {
  if (value === null) return null;
  if (isInSecretMap(path)) return WITHHELD;
  if (typeof value === "boolean" || typeof value === "number") return value;
  // They decide what can be installed. Only a URL's path could hold a secret here.
  if (path.join() === "registries") return listOf(value).map((one) => URL.parse(String(objectOf(one).url))?.origin);
  if (!PLAIN_FIELDS.has(path.at(-1)!)) return WITHHELD;
  if (typeof value === "string") return value;
  return Array.isArray(value) && value.every((item) => typeof item === "string") ? shortened(value) : WITHHELD;
}

/** `given` is a request's fields and `before` what the API showed until then. A form sends all, so equal ones are left out. */
export function describeChanges(given: JsonObject, before?: JsonObject): JsonObject {
  const [set, was] = [new Map<string, unknown>(), new Map<string, unknown>()];
  let [room, moreFields] = [ROOM, 0];
  // Shallow fields first, so that a long map cannot crowd out `command` or `access`.
  for (const { path, from, to } of changesIn(given, before, []).sort((a, b) => a.path.length - b.path.length)) {
    const [field, now, old] = [path.join("."), shown(path, to), from === undefined ? WITHHELD : shown(path, from)];
    const chars = JSON.stringify([field, now, field, old]).length;
    if (chars > room) moreFields++;
    else {
      room -= chars;
      set.set(field, now);
      if (old !== WITHHELD) was.set(field, old);
    }
  }
  return {
    ...(set.size > 0 && { set: Object.fromEntries(set) }),
    ...(was.size > 0 && { was: Object.fromEntries(was) }),
    ...(moreFields > 0 && { moreFields }),
  };
}

/** The names of what an import created or replaced, such as `{"servers.create": ["docs"]}`. */
export function describeImport({ servers, routes, groups = [], checks = [] }: ImportResult): JsonObject {
  const done: Record<string, string[]> = {};
  const all = [
    ...servers.map(({ name, action }) => ({ kind: "servers", name, action })),
    ...routes.map(({ slug, action }) => ({ kind: "routes", name: slug, action })),
    ...groups.map(({ name, action }) => ({ kind: "groups", name, action })),
    ...checks.map(({ name, action }) => ({ kind: "checks", name, action })),
  ];
  for (const { kind, name, action } of all)
    if (action !== "unchanged" && action !== "skip") (done[`${kind}.${action}`] ??= []).push(name);
  return Object.fromEntries(Object.entries(done).map(([what, names]) => [what, shortened(names)]));
}
