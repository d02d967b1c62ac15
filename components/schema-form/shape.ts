// Reads a JSON Schema as the control that can edit it. Whatever has no control is edited as JSON.
import { isObject, listOf, objectOf, stringifyJson, stringOf, without, type JsonObject } from "@/lib/protocol/json";
import { followPointer } from "@/lib/protocol/json-pointer";

export interface Option {
  value: unknown;
  title: string;
}

export interface Property {
  name: string;
  schema: unknown;
  isRequired: boolean;
}

type Control =
  | { kind: "text" | "number" | "json" }
  | { kind: "choice" | "choices"; options: Option[] }
  | { kind: "list"; item: unknown }
  | { kind: "object"; properties: Property[] }
  | { kind: "union"; variants: JsonObject[] };

export type Shape = Control & { schema: JsonObject; isNullable: boolean };

/** A schema that refers to itself with nothing in between must end somewhere. */
const MOST_HOPS = 16;
export const DEEPEST_LEVEL = 8;

function merge(base: JsonObject, more: JsonObject): JsonObject {
  const merged = { ...base, ...more };
  if (base.required || more.required) merged.required = [...listOf(base.required), ...listOf(more.required)];
  if (!isObject(base.properties) || !isObject(more.properties)) return merged;
  const own = base.properties;
  const added = Object.entries(more.properties).map(([name, child]) => [
    name,
    Object.hasOwn(own, name) ? { allOf: [own[name], child] } : child,
  ]);
  return { ...merged, properties: { ...own, ...Object.fromEntries(added) } as JsonObject };
}

/** Folds `$ref` and `allOf` into the schema, one level deep. */
function flatten(given: unknown, root: unknown, budget = { hops: MOST_HOPS }): JsonObject {
  const schema = objectOf(given);
  const reference = stringOf(schema.$ref);
  const parts = [...(reference ? [followPointer(root, reference)] : []), ...listOf(schema.allOf)];
  const flat = parts.map((part) => (budget.hops-- > 0 ? flatten(part, root, budget) : {}));
  return [...flat, without(schema, "$ref", "allOf")].reduce(merge);
}

function titleOf(value: unknown): string {
  return typeof value === "string" && value ? value : stringifyJson(value);
}

function optionsOf(schema: JsonObject): Option[] | undefined {
  if ("const" in schema) return [{ value: schema.const, title: stringOf(schema.title) ?? titleOf(schema.const) }];
  if (Array.isArray(schema.enum))
    return listOf(schema.enum).map((value, at) => ({
      value,
      title: stringOf(listOf(schema.enumNames)[at]) ?? titleOf(value),
    }));
  return schema.type === "boolean" ? [true, false].map((value) => ({ value, title: String(value) })) : undefined;
}

function controlOf(schema: JsonObject, root: unknown, hops: number): Control {
  const options = optionsOf("const" in schema ? without(schema, "title") : schema);
  if (options) return { kind: "choice", options };
  const type = schema.type ?? (schema.properties ? "object" : schema.items ? "array" : undefined);
  if (type === "string") return { kind: "text" };
  if (type === "number" || type === "integer") return { kind: "number" };
  if (type === "array" && isObject(schema.items) && !schema.prefixItems) {
    const item = shapeOf(schema.items, root, hops + 1);
    if (item.kind === "json") return { kind: "json" };
    return item.kind === "choice" && item.schema.type !== "boolean"
      ? { kind: "choices", options: item.options }
      : { kind: "list", item: schema.items };
  }
  if (type !== "object") return { kind: "json" };
  const required = listOf(schema.required);
  const properties = Object.entries(objectOf(schema.properties)).map(([name, child]) => ({
    name,
    schema: child,
    isRequired: required.includes(name),
  }));
  return properties.length > 0 || schema.additionalProperties === false
    ? { kind: "object", properties }
    : { kind: "json" };
}

export function shapeOf(given: unknown, root: unknown, hops = 0): Shape {
  const schema = flatten(given, root);
  if (hops > DEEPEST_LEVEL) return { kind: "json", schema, isNullable: false };
  const listed =
    schema.anyOf ??
    schema.oneOf ??
    (Array.isArray(schema.type) ? listOf(schema.type).map((type) => ({ type })) : undefined);
  if (!Array.isArray(listed)) return { ...controlOf(schema, root, hops), schema, isNullable: schema.nullable === true };

  const base = without(schema, "anyOf", "oneOf", ...(schema.anyOf || schema.oneOf ? [] : ["type"]));
  const all = listOf(listed).map((variant) => flatten(variant, root));
  // `{not: {}}` is how Zod writes "may be left out".
  const variants = all.filter((variant) => variant.type !== "null" && stringifyJson(variant) !== '{"not":{}}');
  const isNullable = all.some((variant) => variant.type === "null");
  if (variants.length <= 1) {
    const only = shapeOf(merge(variants[0] ?? {}, base), root, hops + 1);
    return { ...only, isNullable: isNullable || only.isNullable };
  }
  const options = variants.map(optionsOf);
  if (options.every((some) => some !== undefined))
    return { kind: "choice", options: options.flat(), schema, isNullable };
  return {
    kind: "union",
    variants: variants.map((variant) => merge(without(base, "title", "description", "default"), variant)),
    schema,
    isNullable,
  };
}

/** Whether the control can show the value. If not, it is shown as JSON, so that nothing is lost. */
export function canShow(shape: Shape, value: unknown): boolean {
  if (value === undefined) return true;
  const isOption = (options: Option[], one: unknown): boolean =>
    options.some((option) => stringifyJson(option.value) === stringifyJson(one));
  switch (shape.kind) {
    case "text":
      return typeof value === "string";
    case "number":
      return /^-?\d/.test(stringifyJson(value));
    case "choice":
      return isOption(shape.options, value);
    case "choices":
      return Array.isArray(value) && value.every((one) => isOption(shape.options, one));
    case "list":
      return Array.isArray(value);
    case "object":
      return isObject(value);
    default:
      return true;
  }
}

/** What a field holds once it is asked for. `withDefaults` also fills optional fields, as an elicitation expects. */
export function startingValue(given: unknown, root: unknown, withDefaults = false, level = 0): unknown {
  const shape = shapeOf(given, root);
  const { default: preset, minItems } = shape.schema;
  if (preset != null) return preset;
  if (level > DEEPEST_LEVEL) return undefined;
  switch (shape.kind) {
    case "choice":
      return shape.options.length === 1 ? shape.options[0]!.value : shape.schema.type === "boolean" ? false : undefined;
    case "choices":
      return [];
    case "list":
      return minItems ? [startingValue(shape.item, root, withDefaults, level + 1)] : [];
    case "union":
      return startingValue(shape.variants[0], root, withDefaults, level + 1);
    case "object": {
      const isFilled = ({ isRequired, schema }: Property): boolean =>
        isRequired || (withDefaults && shapeOf(schema, root).schema.default != null);
      const entries = shape.properties
        .filter(isFilled)
        .map(({ name, schema }) => [name, startingValue(schema, root, withDefaults, level + 1)]);
      return Object.fromEntries(entries.filter(([, value]) => value !== undefined)) as JsonObject;
    }
    default:
      return shape.schema.type === "object" ? {} : shape.schema.type === "array" ? [] : undefined;
  }
}
