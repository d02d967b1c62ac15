import type { AnyObjectSchema } from "@modelcontextprotocol/sdk/server/zod-compat.js";
import { toJsonSchemaCompat } from "@modelcontextprotocol/sdk/server/zod-json-schema-compat.js";
import { z } from "zod";
import { isObject, listOf, objectOf, without, type JsonObject } from "@/lib/protocol/json";
import { danglingReference, partsOf } from "@/lib/protocol/json-pointer";
import { faultsAgainst, MOST_FAULTS } from "@/lib/protocol/schema-faults";

export type Checked = { value: unknown; faults?: undefined } | { faults: string[] };

export interface CheckedSchema {
  json: JsonObject;
  check(value: unknown): Checked | Promise<Checked>;
}

type Issue = { message: string; path?: Array<PropertyKey | { key: PropertyKey }> };
type Validation = { value?: unknown; issues?: Issue[] };

interface Standard {
  validate(value: unknown): Validation | Promise<Validation>;
  jsonSchema?: Record<"input" | "output", (options: object) => JsonObject>;
}

function isStandard(schema: unknown): schema is { "~standard": Standard } {
  return Object(schema) === schema && "~standard" in (schema as object);
}

function fromStandard(schema: { "~standard": Standard }, side: "input" | "output"): CheckedSchema {
  const standard = schema["~standard"];
  const json =
    standard.jsonSchema?.[side]({ target: "draft-2020-12", libraryOptions: { unrepresentable: "any" } }) ??
    toJsonSchemaCompat(schema as unknown as AnyObjectSchema, { pipeStrategy: side });
  const placeOf = ({ path = [] }: Issue): string =>
    path.map((step) => String(typeof step === "object" ? step.key : step)).join(".");
  return {
    json: without(json, "$schema"),
    async check(given) {
      const { value, issues } = await standard.validate(given);
      return issues
        ? { faults: issues.slice(0, MOST_FAULTS).map((issue) => `${placeOf(issue) || "arguments"}: ${issue.message}`) }
        : { value };
    },
  };
}

/** Defaults are filled in, as Zod would. */
function withDefaults(root: JsonObject, schema: unknown, value: unknown): unknown {
  const parts = partsOf(root, schema, ["allOf"]);
  const first = (keyword: string): unknown => parts.find((part) => part[keyword] !== undefined)?.[keyword];
  if (value === undefined) return structuredClone(first("default"));
  if (Array.isArray(value)) return value.map((item) => withDefaults(root, first("items"), item));
  if (!isObject(value)) return value;
  const filled = parts
    .flatMap(({ properties }) => Object.entries(objectOf(properties)))
    .map(([name, child]) => [name, withDefaults(root, child, Object.hasOwn(value, name) ? value[name] : undefined)]);
  return { ...value, ...(Object.fromEntries(filled.filter(([, one]) => one !== undefined)) as JsonObject) };
}

export function faultsOf(schema: JsonObject, value: unknown, whole: string): string[] {
  return [...faultsAgainst(schema, value)].map(
    ([pointer, fault]) => `${pointer.slice(1).replaceAll("/", ".") || whole}: ${fault}`,
  );
}

function fromJson(given: JsonObject): CheckedSchema {
  const json = JSON.parse(JSON.stringify(given)) as JsonObject;
  const dangling = danglingReference(json);
  if (dangling) throw new Error(`${dangling} points at nothing`);
  return {
    json,
    check(sent) {
      // Before the defaults, which need not fit: generated schemas often give null for an optional string.
      const faults = faultsOf(json, sent, "arguments");
      return faults.length > 0 ? { faults } : { value: withDefaults(json, json, sent) };
    },
  };
}

/** Takes JSON Schema, a Zod schema, or Zod fields by name as the SDK does. */
export function readSchema(given: unknown, side: "input" | "output"): CheckedSchema {
  if (isStandard(given)) return fromStandard(given, side);
  if (!isObject(given)) throw new Error("use JSON Schema or Zod");
  const fields = listOf(Object.values(given));
  return fields.some(isStandard) ? readSchema(z.object(given as z.ZodRawShape), side) : fromJson(given);
}
