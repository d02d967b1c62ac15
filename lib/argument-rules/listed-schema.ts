// A tool's input schema as its rules leave it, so that a model gets a call right at the first try.
import { isDeepStrictEqual } from "node:util";
import type { ArgumentRule } from "@/lib/contracts/rules";
import { isObject, listOf, objectOf, stringOf, without, type JsonObject } from "@/lib/protocol/json";
import { CALLER_EMAIL, namesCaller } from "./caller-values";
import { referencedBy } from "./places";

type Rules = Record<string, ArgumentRule>;

/** Both as one value of the keyword, where that can be said. Many clients drop `allOf`. */
function tighter(keyword: string, own: unknown, added: unknown): unknown {
  if (own === undefined || isDeepStrictEqual(own, added) || /^(description|title)$/.test(keyword)) return added;
  if (typeof own === "number" && typeof added === "number" && /^(exclusive)?(min|max)/i.test(keyword))
    return /^(exclusive)?min/i.test(keyword) ? Math.max(own, added) : Math.min(own, added);
  if (keyword === "enum")
    return listOf(added).filter((one) => listOf(own).some((other) => isDeepStrictEqual(one, other)));
  return undefined;
}

function constrained(own: JsonObject, added: JsonObject): JsonObject {
  const merged = Object.entries(without(added, "$schema")).map(
    ([keyword, value]) => [keyword, tighter(keyword, own[keyword], value)] as const,
  );
  // These mean something else beside another schema's `properties` or `prefixItems`.
  const isSeparate = merged.some(([, value]) => value === undefined) || "additionalProperties" in added;
  return isSeparate
    ? { ...own, allOf: [...listOf(own.allOf), without(added, "$schema")] }
    : { ...own, ...Object.fromEntries(merged) };
}

function propertyUnder(own: JsonObject, rule: ArgumentRule): JsonObject {
  const shown = rule.schema ? constrained(own, rule.schema) : { ...own };
  const remarks = [
    rule.within && `Must be a path that begins with ${rule.within.join(" or ")}.`,
    namesCaller(rule.default) && `By default ${JSON.stringify(rule.default)}.`,
  ].flatMap((text) => (text ? text.replaceAll(CALLER_EMAIL, "<your email address>") : []));
  if (remarks.length > 0) shown.description = [stringOf(shown.description) ?? [], remarks].flat().join("\n");
  if (rule.default === undefined) return shown;
  return namesCaller(rule.default) ? without(shown, "default") : { ...shown, default: rule.default };
}

function under(schema: JsonObject, rules: Rules): JsonObject {
  const ruleOf = (name: unknown): ArgumentRule => (Object.hasOwn(rules, String(name)) ? rules[String(name)]! : {});
  const shown = { ...schema };
  if (isObject(schema.properties)) {
    const kept = Object.entries(schema.properties).filter(([name]) => ruleOf(name).fixed === undefined);
    shown.properties = Object.fromEntries(
      kept.map(([name, own]) => [name, Object.hasOwn(rules, name) ? propertyUnder(objectOf(own), ruleOf(name)) : own]),
    );
  }
  if (Array.isArray(schema.required))
    shown.required = schema.required.filter((name) => (ruleOf(name).fixed ?? ruleOf(name).default) === undefined);
  for (const union of ["allOf", "anyOf", "oneOf"])
    if (Array.isArray(schema[union]))
      shown[union] = schema[union].map((one: unknown) => (isObject(one) ? under(one, rules) : one));
  return shown;
}

export function listedSchema(inputSchema: JsonObject, rules: Rules): JsonObject {
  const referenced = referencedBy(inputSchema, inputSchema);
  const own = referenced ? { ...referenced, ...without(inputSchema, "$ref") } : inputSchema;
  const isOpen = ["properties", "allOf", "anyOf", "oneOf"].every((keyword) => !(keyword in own));
  return under(
    isOpen ? { ...own, properties: Object.fromEntries(Object.keys(rules).map((name) => [name, {}])) } : own,
    rules,
  );
}
