// A listed output schema must hold for what the route makes of a result, or clients would reject that.
import type { ResultRules } from "@/lib/contracts/rules";
import { isObject, objectOf, without, type JsonObject } from "@/lib/protocol/json";

export type OutputSchemas = "as given" | "types only" | "none";

const KEPT = /^(type|required|title|description|minItems|maxItems|\$schema)$/;
const WHOLE_SCHEMA = /^#(\/(\$defs|definitions)\/[^/]+)?$/;

/** A result that is cut has no structured content, and a masked value meets no format, pattern or bound. */
export function outputSchemasUnder(results: ResultRules | null): OutputSchemas {
  return results?.maxTokens ? "none" : results ? "types only" : "as given";
}

function typesOf(schema: unknown): unknown {
  if (Array.isArray(schema)) return schema.map(typesOf);
  if (!isObject(schema)) return schema;
  const kept = Object.entries(schema).flatMap(([keyword, value]): Array<[string, unknown]> => {
    if (KEPT.test(keyword) || (keyword === "$ref" && WHOLE_SCHEMA.test(String(value)))) return [[keyword, value]];
    if (/^(properties|\$defs|definitions)$/.test(keyword))
      return [
        [keyword, Object.fromEntries(Object.entries(objectOf(value)).map(([name, one]) => [name, typesOf(one)]))],
      ];
    if (keyword === "additionalProperties" && "patternProperties" in schema) return [];
    // Branches that only a constant told apart may now both fit.
    if (keyword === "oneOf") return "anyOf" in schema ? [] : [["anyOf", typesOf(value)]];
    return /^(items|prefixItems|additionalProperties|anyOf|allOf)$/.test(keyword) ? [[keyword, typesOf(value)]] : [];
  });
  return Object.fromEntries(kept);
}

export function withOutputSchema(tool: JsonObject, kind: OutputSchemas): JsonObject {
  if (kind === "as given" || tool.outputSchema === undefined) return tool;
  return kind === "none" ? without(tool, "outputSchema") : { ...tool, outputSchema: typesOf(tool.outputSchema) };
}
