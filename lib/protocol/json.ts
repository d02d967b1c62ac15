import { LIMITS } from "@/lib/contracts/limits";

export type JsonObject = Record<string, unknown>;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof ExactInteger);
}

export function objectOf(value: unknown): JsonObject {
  return isObject(value) ? value : {};
}

export function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

export function stringOf(value: unknown): string | undefined {
  return typeof value === "string" ? value : undefined;
}

export function without(object: JsonObject, ...keys: string[]): JsonObject {
  if (!keys.some((key) => key in object)) return object;
  return Object.fromEntries(Object.entries(object).filter(([key]) => !keys.includes(key)));
}

/** The same text for equal values, whatever the order of their keys. */
export function canonicalJson(value: unknown, indent?: number): string {
  return stringifyJson(value, indent, (_key, item) =>
    isObject(item) ? Object.fromEntries(Object.entries(item).sort(([a], [b]) => (a < b ? -1 : 1))) : item,
  );
}

// Random, so that no peer can write a string that is taken for an integer.
const MARK = `exact-${crypto.getRandomValues(new BigUint64Array(2)).join("")}:`;
const MARKED_INTEGER = new RegExp(`"${MARK}(-?\\d+)"`, "g");
let marksWritten: number | undefined;

/** An integer too large for a double, such as a 64-bit id. `stringifyJson` writes it back digit for digit. */
export class ExactInteger {
  constructor(readonly digits: string) {}

  toJSON(): string | number {
    if (marksWritten === undefined) return Number(this.digits);
    marksWritten++;
    return MARK + this.digits;
  }
}

export class NestingError extends Error {
  constructor() {
    super(`JSON is nested deeper than the limit of ${LIMITS.jsonDepth} levels`);
  }
}

const [QUOTE, BACKSLASH, MINUS, ZERO, NINE] = [0x22, 0x5c, 0x2d, 0x30, 0x39];
const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [0x5b, 0x5d, 0x7b, 0x7d];
const NUMBER = /-?\d*(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const LONG_INTEGER = /^-?[1-9]\d{15,}$/;

function endOfString(text: string, opening: number): number {
  for (let at = text.indexOf('"', opening + 1); at !== -1; at = text.indexOf('"', at + 1)) {
    let backslashes = 0;
    while (text.charCodeAt(at - 1 - backslashes) === BACKSLASH) backslashes++;
    if (backslashes % 2 === 0) return at;
  }
  return text.length;
}

/** Refuses deep nesting before any memory is spent on it, and quotes the integers that a double would round. */
function prepare(text: string): string {
  let depth = 0;
  let prepared = "";
  let copiedTo = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) at = endOfString(text, at);
    else if (code === CLOSE_LIST || code === CLOSE_OBJECT) depth--;
    else if (code === OPEN_LIST || code === OPEN_OBJECT) {
      if (++depth > LIMITS.jsonDepth) throw new NestingError();
    } else if (code === MINUS || (code >= ZERO && code <= NINE)) {
      NUMBER.lastIndex = at;
      NUMBER.test(text);
      const end = NUMBER.lastIndex;
      const literal = end - at > 15 ? text.slice(at, end) : "";
      if (literal && LONG_INTEGER.test(literal) && !Number.isSafeInteger(Number(literal))) {
        prepared += `${text.slice(copiedTo, at)}"${MARK}${literal}"`;
        copiedTo = end;
      }
      at = end - 1;
    }
  }
  return copiedTo === 0 ? text : prepared + text.slice(copiedTo);
}

/** `JSON.parse` with a bound on nesting, and without the rounding of large integers. */
export function parseJson(text: string): unknown {
  const prepared = prepare(text);
  if (prepared.length === text.length) return JSON.parse(text);
  // Errors must come from the text as it was sent: the prepared form has other positions, and shows the mark.
  JSON.parse(text);
  return JSON.parse(prepared, (_key, value: unknown) =>
    typeof value === "string" && value.startsWith(MARK) ? new ExactInteger(value.slice(MARK.length)) : value,
  );
}

export function stringifyJson(
  value: unknown,
  indent?: number,
  replacer?: (key: string, item: unknown) => unknown,
): string {
  marksWritten = 0;
  try {
    const text = JSON.stringify(value, replacer, indent);
    return marksWritten > 0 ? text.replace(MARKED_INTEGER, "$1") : text;
  } finally {
    marksWritten = undefined;
  }
}

export function isEmptyList(value: unknown): boolean {
  return Array.isArray(value) && value.length === 0;
}

/** In bytes, not counting escapes. It builds no text, so a large result is not copied. */
export function sizeAsJson(value: unknown): number {
  if (typeof value === "string") return Buffer.byteLength(value) + 2;
  let size = 1;
  if (Array.isArray(value)) for (const item of value) size += sizeAsJson(item) + 1;
  else if (!isObject(value)) return stringifyJson(value ?? null).length;
  else for (const key in value) if (value[key] !== undefined) size += key.length + sizeAsJson(value[key]) + 4;
  return Math.max(size, 2);
}
