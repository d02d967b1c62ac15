// What a JSON Schema says of one place in a value: which names and types it knows there.
import { isObject, listOf, objectOf, type JsonObject } from "@/lib/protocol/json";

const UNIONS = ["allOf", "anyOf", "oneOf"];
const TYPES_BY_KEYWORDS = {
  number: ["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "multipleOf"],
  string: ["pattern", "minLength", "maxLength", "format"],
  array: ["items", "prefixItems", "contains", "minItems", "maxItems", "uniqueItems"],
  object: ["properties", "required", "additionalProperties", "patternProperties", "propertyNames"],
};

export function typeOf(value: unknown): string {
  return value === null ? "null" : Array.isArray(value) ? "array" : typeof value;
}

export function referencedBy({ $ref }: JsonObject, root: JsonObject): JsonObject | undefined {
  const [, holder, name] = /^#\/(\$defs|definitions)\/([^/]+)$/.exec(String($ref)) ?? [];
  const found = holder && ownIn(root[holder], name!);
  return isObject(found) ? found : undefined;
}

function ownIn(holder: unknown, name: string): unknown {
  return isObject(holder) && Object.hasOwn(holder, name) ? holder[name] : undefined;
}

const typesNamedBy = ({ type }: JsonObject): string[] =>
  [type ?? []].flat().map((name) => (name === "integer" ? "number" : (name as string)));

/** All the schemas that apply to one place, whether they demand, exclude or only test. */
export class Place {
  readonly #schemas = new Set<JsonObject>();
  /** Under `not` or `if`, a `type` says nothing of what is expected. */
  readonly #tests = new Set<JsonObject>();
  readonly #children = new Map<string | number, Place>();
  readonly names = new Set<string>();
  readonly constants: unknown[] = [];

  constructor(
    private readonly given: unknown[],
    private readonly root: JsonObject = {},
    tests: unknown[] = [],
  ) {
    for (const schema of given) this.#add(schema, false);
    for (const schema of tests) this.#add(schema, true);
  }

  get isEmpty(): boolean {
    return this.#schemas.size === 0;
  }

  /** Whether it takes any name, and so cannot be said to have lost one. */
  get isOpen(): boolean {
    return [...this.#schemas].every((one) => !("properties" in one) && one.additionalProperties !== false);
  }

  get default(): unknown {
    return [...this.#schemas].find((one) => "default" in one)?.default;
  }

  /** The types that a tool takes here. Undefined if it does not say. */
  get declaredTypes(): string[] | undefined {
    const isLeaf = (one: JsonObject): boolean => !UNIONS.some((union) => union in one) && !referencedBy(one, this.root);
    const stated = this.given.map((one) => typesNamedBy(objectOf(one)));
    const all = stated.every(({ length }) => length > 0)
      ? stated
      : [...this.#schemas].filter((one) => isLeaf(one) && !this.#tests.has(one)).map(typesNamedBy);
    return all.length > 0 && all.every(({ length }) => length > 0) ? [...new Set(all.flat())] : undefined;
  }

  /** The types that a rule speaks of here. JSON Schema lets any other pass `maximum` or `pattern` unseen. */
  get judgedTypes(): string[] {
    const ofKeywords = (schema: JsonObject): string[] => [
      ...(this.#tests.has(schema) ? [] : typesNamedBy(schema)),
      ...Object.entries(TYPES_BY_KEYWORDS).flatMap(([type, keywords]) =>
        keywords.some((one) => one in schema) ? type : [],
      ),
    ];
    return [...new Set([...[...this.#schemas].flatMap(ofKeywords), ...this.constants.map(typeOf)])];
  }

  isRequired(name: string): boolean {
    return [...this.#schemas].some(({ required }) => listOf(required).includes(name));
  }

  /** A property's place, or an item's. */
  at(step: string | number): Place {
    const prefixLength = Math.max(0, ...[...this.#schemas].map(({ prefixItems }) => listOf(prefixItems).length));
    // All unnamed properties share one place, so that a caller cannot grow this map.
    const key = typeof step === "number" ? Math.min(step, prefixLength) : this.names.has(step) ? `.${step}` : "";
    const inside = (one: JsonObject): unknown[] =>
      typeof step === "number"
        ? [listOf(one.prefixItems)[step] ?? one.items, one.contains]
        : [ownIn(one.properties, step) ?? one.additionalProperties];
    if (!this.#children.has(key)) {
      const of = (areTests: boolean): unknown[] =>
        [...this.#schemas]
          .filter((one) => this.#tests.has(one) === areTests)
          .flatMap(inside)
          .filter(isObject);
      this.#children.set(key, new Place(of(false), this.root, of(true)));
    }
    return this.#children.get(key)!;
  }

  #add(schema: unknown, isTest: boolean): void {
    if (!isObject(schema) || this.#schemas.has(schema)) return;
    this.#schemas.add(schema);
    if (isTest) this.#tests.add(schema);
    for (const name of [...Object.keys(objectOf(schema.properties)), ...listOf(schema.required)])
      this.names.add(String(name));
    for (const one of "const" in schema ? [schema.const] : listOf(schema.enum)) this.constants.push(one);
    const alongside = [...UNIONS.flatMap((union) => listOf(schema[union])), schema.then, schema.else];
    for (const one of [...alongside, referencedBy(schema, this.root)]) this.#add(one, isTest);
    for (const one of [schema.not, schema.if]) this.#add(one, true);
  }
}
