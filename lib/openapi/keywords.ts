// Real descriptions are full of small slips, and a client or a model provider refuses a whole tool list for one of them.
import { stringOf } from "@/lib/protocol/json";

/** Gives a keyword's value as JSON Schema takes it, or undefined to leave the keyword out. */
type Reader = (value: unknown) => unknown;

const TYPES = ["string", "number", "integer", "boolean", "array", "object", "null"];

const keepIf =
  (isValid: (value: unknown) => boolean): Reader =>
  (value) =>
    isValid(value) ? value : undefined;
const anything: Reader = (value) => value;
const flag = keepIf((value) => typeof value === "boolean");
const number = keepIf(Number.isFinite);
const count = keepIf((value) => Number.isInteger(value) && (value as number) >= 0);

function readType(value: unknown): unknown {
  // In YAML, an unquoted null is no string.
  const names = [...new Set([value].flat().map((name) => (name === null ? "null" : stringOf(name)?.toLowerCase())))];
  if (value === null || names.length === 0 || !names.every((name) => TYPES.includes(name ?? ""))) return undefined;
  return Array.isArray(value) ? names : names[0];
}

/** Many are written for Java or Python. Validators compile them with the `u` flag. */
function isPattern(value: unknown): boolean {
  try {
    return typeof value === "string" && Boolean(new RegExp(value, "u"));
  } catch {
    return false;
  }
}

function each(keywords: string, reader: Reader): Array<[string, Reader]> {
  return keywords.split(" ").map((keyword) => [keyword, reader]);
}

/** The keywords without subschemas that a tool's schema keeps. */
export const PLAIN_KEYWORDS = new Map<string, Reader>([
  ...each("title description format contentMediaType contentEncoding", stringOf),
  ...each("const default", anything),
  ...each("uniqueItems deprecated", flag),
  ...each("minimum maximum exclusiveMinimum exclusiveMaximum", number),
  ...each("minLength maxLength minItems maxItems minProperties maxProperties", count),
  ["type", readType],
  ["pattern", keepIf(isPattern)],
  ["multipleOf", keepIf((value) => typeof value === "number" && value > 0)],
  ["enum", keepIf((value) => Array.isArray(value) && value.length > 0)],
  ["required", (value) => (Array.isArray(value) ? [...new Set(value.map(String))] : undefined)],
]);
