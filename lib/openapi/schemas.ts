import { isObject, listOf, objectOf, stringOf, type JsonObject } from "@/lib/protocol/json";
import { stepsOf } from "@/lib/protocol/json-pointer";
import type { Description } from "./description";
import { PLAIN_KEYWORDS } from "./keywords";

const ONE_SCHEMA = ["items", "additionalProperties", "not", "propertyNames"];
const MANY_SCHEMAS = ["allOf", "anyOf", "oneOf", "prefixItems"];
/** Beyond these, a part is described only by its type. Some APIs' schemas reach all their others. */
const MOST_NODES = 2000;
const MOST_CHARS = 500_000;
const DEEPEST_LEVEL = 24;
const LITERAL_CHARS = 20_000;

/** A YAML alias can make a value contain itself, or expand without end. */
function boundedCopy(value: unknown): unknown {
  let chars = 0;
  try {
    return JSON.parse(
      JSON.stringify(value, (_key, one: unknown) =>
        (chars += 1 + (typeof one === "string" ? one.length : 0)) > LITERAL_CHARS ? 0n : one,
      ),
    );
  } catch {
    return undefined;
  }
}

/** OpenAPI 3.1 has no `format: binary`, and marks bytes by their media type alone. */
export function isBytesType(mediaType: unknown): boolean {
  return /^((image|audio|video)\/(?!svg)|application\/(octet-stream|pdf|g?zip))/i.test(stringOf(mediaType) ?? "");
}

/** The spellings of Swagger 2 and OpenAPI 3.0 that JSON Schema does not share. */
function modernize(schema: JsonObject, given: JsonObject): JsonObject {
  for (const [flag, bound] of [
    ["exclusiveMinimum", "minimum"],
    ["exclusiveMaximum", "maximum"],
  ] as const) {
    if (given[flag] === true) [schema[flag], schema[bound]] = [schema[bound], undefined];
  }
  // Some model providers refuse an array without `items`.
  if ([schema.type].flat().includes("array")) schema.items ??= {};
  if (given.type === "file" || schema.format === "binary" || isBytesType(schema.contentMediaType))
    Object.assign(schema, { type: "string", format: undefined, contentEncoding: "base64" });
  if ((given.nullable ?? given["x-nullable"]) === true && typeof schema.type === "string" && schema.type !== "null") {
    schema.type = [schema.type, "null"];
    if (Array.isArray(schema.enum) && !schema.enum.includes(null)) schema.enum.push(null);
  }
  const examples = boundedCopy(
    Array.isArray(given.examples) ? given.examples.slice(0, 2) : given.example === undefined ? [] : [given.example],
  );
  if (listOf(examples).length > 0 && JSON.stringify(examples).length <= 200) schema.examples = examples;
  return Object.fromEntries(Object.entries(schema).filter(([, value]) => value !== undefined));
}

/** One schema that has the fields of both. */
export function combine(first: JsonObject, second: JsonObject): JsonObject {
  const required = [...new Set([...listOf(first.required), ...listOf(second.required)])];
  const properties = { ...objectOf(first.properties), ...objectOf(second.properties) };
  const hasFields = (first.properties ?? second.properties) !== undefined;
  return { ...first, ...second, ...(hasFields && { properties }), ...(required.length > 0 && { required }) };
}

/** Turns the schemas of one operation into JSON Schema. References are written out, and circular ones go to `$defs`. */
export class SchemaWriter {
  readonly #defNames = new Map<string, string>();
  #nodes = 0;
  #chars = 0;

  constructor(private readonly description: Description) {}

  write(given: unknown, place: string, ancestors: string[] = [], level = 0): JsonObject {
    if (!isObject(given)) return given === false ? { not: {} } : {};
    if (++this.#nodes > MOST_NODES || this.#chars > MOST_CHARS || level > DEEPEST_LEVEL) {
      const { type } = this.description.resolve(given, place);
      return this.#copy({ type }, place, ancestors, level);
    }
    const { $ref: reference, ...beside } = given;
    if (typeof reference !== "string") return this.#copy(given, place, ancestors, level);
    this.description.resolve(given, place);
    const referred =
      ancestors.includes(reference) || this.#defNames.has(reference)
        ? { $ref: `#/$defs/${this.#nameOf(reference)}` }
        : this.#writeTarget(reference, place, ancestors, level);
    return combine(referred, this.#copy(beside, place, ancestors, level));
  }

  /** What the schemas written so far refer to. */
  definitions(): JsonObject | undefined {
    const written: JsonObject = {};
    // Writing one may add another, which the loop then reaches too.
    for (const [reference, name] of this.#defNames) written[name] = this.#writeTarget(reference, reference, [], 0);
    return this.#defNames.size > 0 ? written : undefined;
  }

  #writeTarget(reference: string, place: string, ancestors: string[], level: number): JsonObject {
    return this.write(
      this.description.target(reference, place),
      stepsOf(reference).join("."),
      [...ancestors, reference],
      level,
    );
  }

  #nameOf(reference: string): string {
    const plain = (stepsOf(reference).at(-1) ?? "root").replace(/[^\w.-]|^_/g, "-");
    if (!this.#defNames.has(reference))
      this.#defNames.set(
        reference,
        [...this.#defNames.values()].includes(plain) ? `${plain}-${this.#defNames.size}` : plain,
      );
    return this.#defNames.get(reference)!;
  }

  #copy(given: JsonObject, place: string, ancestors: string[], level: number): JsonObject {
    const inner = (child: unknown, step: string | number): JsonObject =>
      this.write(child, `${place}.${step}`, ancestors, level + 1);
    const schema: JsonObject = Object.fromEntries(
      Object.entries(given)
        .filter(([keyword]) => PLAIN_KEYWORDS.has(keyword))
        .map(([keyword, value]) => [keyword, PLAIN_KEYWORDS.get(keyword)!(boundedCopy(value))]),
    );
    this.#chars += JSON.stringify(schema).length;
    for (const keyword of ONE_SCHEMA)
      if (given[keyword] !== undefined)
        schema[keyword] = typeof given[keyword] === "boolean" ? given[keyword] : inner(given[keyword], keyword);
    for (const keyword of MANY_SCHEMAS)
      if (listOf(given[keyword]).length > 0)
        schema[keyword] = listOf(given[keyword]).map((child, at) => inner(child, `${keyword}.${at}`));
    if (isObject(given.properties)) {
      // The API sets these itself, so a request has no use for them.
      const isOwn = (name: string, child = objectOf(given.properties)[name]): boolean =>
        isObject(child) && this.description.resolve(child, `${place}.properties.${name}`).readOnly === true;
      const properties = Object.entries(given.properties).filter(([name]) => !isOwn(name));
      schema.properties = Object.fromEntries(
        properties.map(([name, child]) => [name, inner(child, `properties.${name}`)]),
      );
      if (Array.isArray(schema.required)) schema.required = schema.required.filter((name) => !isOwn(String(name)));
    }
    return modernize(schema, given);
  }
}
