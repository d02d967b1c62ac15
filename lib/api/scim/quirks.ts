// Turns what Entra and Okta send into what the standard says, and the library takes.
import { isObject, listOf, objectOf, stringOf, type JsonObject } from "@/lib/protocol/json";

export const ENTERPRISE = "urn:ietf:params:scim:schemas:extension:enterprise:2.0:User";

/** We have no use for these, and keep no more of a person than we need. A fault in one must not stop a deactivation. */
export const NOT_KEPT =
  "password phoneNumbers ims photos addresses entitlements roles x509Certificates profileUrl".split(" ");
const IGNORED = new RegExp(
  `^(${[...NOT_KEPT, "id", "meta", "schemas", "groups", `(${ENTERPRISE}:)?manager`].join("|")})\\b|^urn:(?!${ENTERPRISE.slice(4)})`,
  "i",
);
const CORE_PREFIX = /^urn:ietf:params:scim:schemas:core:2\.0:\w+:/i;
/** The standard takes a name in any case, and the library does not. */
const SPELLINGS = new Map(
  "active userName displayName externalId name emails title members".split(" ").map((one) => [one.toLowerCase(), one]),
);
const BY_TYPE = /^(\w+)\[type eq "(\w+)"\]\.(\w+)$/i;

/** Entra writes booleans as "True" and "False", and sends null for what it does not have. */
function mend(name: string, value: unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => mend(name, item));
  if (isObject(value)) return mendResource(value, name === ENTERPRISE);
  if (typeof value !== "string") return value;
  if (/\b(active|primary)$/i.test(name) && /^(true|false)$/i.test(value)) return value.toLowerCase() === "true";
  return value;
}

export function mendResource(given: JsonObject, drops = true): JsonObject {
  const kept = Object.entries(given).filter(([name, value]) => value !== null && !(drops && IGNORED.test(name)));
  return Object.fromEntries(kept.map(([name, value]) => [name, mend(name, value)]));
}

/** One operation for each attribute. Without a path, the library would add to a list that is to be replaced. */
function split(operation: JsonObject): JsonObject[] {
  const { op, path, value } = operation;
  const prefix =
    path === undefined
      ? ""
      : path === ENTERPRISE
        ? `${ENTERPRISE}:`
        : /^name$/i.test(String(stringOf(path)))
          ? "name."
          : undefined;
  if (prefix === undefined || !isObject(value) || op === "remove") return [operation];
  return Object.entries(value).flatMap(([name, inner]) => split({ op, path: prefix + name, value: inner }));
}

export function mendOperations(given: unknown[], resource: JsonObject): unknown[] {
  const created = new Set<string>();
  const mendOne = ({ op, path: whole, value }: JsonObject): JsonObject[] => {
    if (typeof whole !== "string") return [{ op, path: whole, value }];
    const path = whole
      .replace(CORE_PREFIX, "")
      .replace(/^\w+(?![\w:])/, (name) => SPELLINGS.get(name.toLowerCase()) ?? name);
    if (IGNORED.test(path)) return [];
    const isEmptyList = Array.isArray(value) && value.length === 0;
    if (isEmptyList && op !== "replace") return [];
    if ((value === null || isEmptyList) && op === "replace") return [{ op: "remove", path }];
    // Entra sets `emails[type eq "work"].value` whether or not there is such an entry.
    const [, list = "", type, field = ""] = BY_TYPE.exec(path) ?? [];
    const exists = listOf(resource[list]).some((one) => objectOf(one).type === type) || created.has(`${list} ${type}`);
    if (!type || exists || (op !== "add" && op !== "replace"))
      return [{ op, path, value: mend(path, value ?? undefined) }];
    created.add(`${list} ${type}`);
    return [{ op: "add", path: list, value: [{ type, [field]: mend(field, value) }] }];
  };
  return given.flatMap((one) =>
    isObject(one) ? split({ ...one, op: stringOf(one.op)?.toLowerCase() ?? one.op }).flatMap(mendOne) : [one],
  );
}
