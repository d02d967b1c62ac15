// Compiles a rule's JSON Schema. Its patterns run on RE2, which takes time in proportion to the text.
import { createRequire } from "node:module";
import { format } from "@cfworker/json-schema";
import type { Ajv2020, ErrorObject, Options } from "ajv/dist/2020.js";
import type { RE2JS } from "re2js";
import { messageOf } from "@/lib/contracts/problem";
import { objectOf, type JsonObject } from "@/lib/protocol/json";
import { keywordsOf } from "@/lib/protocol/schema-keywords";

export interface Validator {
  /** What is wrong with a value, after its name. Undefined if it fits. */
  faultOf(value: unknown): string | undefined;
  /** The most work that a character of a value can cause, roughly in steps of RE2. */
  weight: number;
}

// Loaded by the first rule that needs them, so that a gateway without rules does not carry them.
const load = createRequire(import.meta.url);
const newAjv = (options: Options): Ajv2020 =>
  new (load("ajv/dist/2020.js") as { Ajv2020: typeof Ajv2020 }).Ajv2020(options);
let metaValidator: Ajv2020 | undefined;

const FORMATS = "date time date-time duration email hostname ipv4 ipv6 uri uuid".split(" ");
const LARGEST_PATTERN = 20_000;
/** These take more than linear time. */
const WEIGHTS: Record<string, number> = { uniqueItems: 200, format: 2000 };

function compilePattern(pattern: string): RE2JS {
  const engine = (load("re2js") as { RE2JS: typeof RE2JS }).RE2JS;
  try {
    const compiled = engine.compile(engine.translateRegExp(pattern));
    if (compiled.programSize() > LARGEST_PATTERN) throw new Error("it is too large");
    return compiled;
  } catch (error) {
    const advice = 'Lookarounds and backreferences are not available; use "not" to exclude a pattern.';
    throw new Error(`The pattern ${pattern} cannot be used: ${messageOf(error)}. ${advice}`, { cause: error });
  }
}

function explain({ instancePath, keyword, params, message }: ErrorObject): string {
  const { allowedValues, allowedValue, additionalProperty } = objectOf(params);
  const own: Record<string, string> = {
    enum: `must be one of ${JSON.stringify(allowedValues)}`,
    const: `must be ${JSON.stringify(allowedValue)}`,
    not: "has a value that is excluded",
    additionalProperties: `must not have ${JSON.stringify(additionalProperty)}`,
  };
  return `${instancePath.replaceAll("/", ".")} ${own[keyword] ?? message}`;
}

/** Throws for an unknown keyword too, since a misspelt one would constrain nothing. */
export function compileValidator(schema: JsonObject): Validator {
  let weight = JSON.stringify(schema).length / 20;
  for (const { keyword } of keywordsOf(schema)) weight += WEIGHTS[keyword] ?? 0;
  const regExp = (pattern: string): { test(text: string): boolean; toString(): string } => {
    const compiled = compilePattern(pattern);
    weight += compiled.programSize();
    // Ajv tells patterns apart by their text.
    return { test: (text) => compiled.test(text), toString: () => pattern };
  };
  const validate = newAjv({
    ...{ meta: false, validateSchema: false, logger: false, ownProperties: true },
    ...{ strictTypes: false, strictTuples: false, allowMatchingProperties: true },
    formats: Object.fromEntries(FORMATS.map((name) => [name, format[name]!])),
    code: { regExp: Object.assign(regExp, { code: "" }) },
  }).compile(schema);
  // The last is the outermost: of a union, its branches come first.
  return { faultOf: (value) => (validate(value) ? undefined : explain(validate.errors!.at(-1)!)), weight };
}

/** Why a schema cannot be a rule, if that is so. */
export function obstacleIn(schema: JsonObject): string | undefined {
  const reference = keywordsOf(schema).find(({ keyword }) =>
    /^\$(ref|dynamic|recursive|async|id|anchor)/.test(keyword),
  );
  if (reference) return `A rule cannot use ${reference.keyword}. Write the schema out in its place.`;
  metaValidator ??= newAjv({ logger: false });
  if (!metaValidator.validate("https://json-schema.org/draft/2020-12/schema", schema))
    return `This is not JSON Schema: ${explain(metaValidator.errors![0]!).slice(1)}.`;
  try {
    compileValidator(schema);
    return undefined;
  } catch (error) {
    return messageOf(error).replace("strict mode: ", "This schema has an ").replace(" ignored in schema", "");
  }
}
