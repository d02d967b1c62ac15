// OpenAPI's ways of writing a value into a path, a query, a header or a form (RFC 6570, and its own additions).
import { isObject, stringifyJson } from "@/lib/protocol/json";

export interface Styled {
  name: string;
  style: string;
  explode: boolean;
}

const DELIMITERS: Record<string, string> = { spaceDelimited: "%20", pipeDelimited: "%7C", tabDelimited: "%09" };

export function textOf(value: unknown): string {
  return typeof value === "string" ? value : value === null ? "" : stringifyJson(value);
}

export function escape(value: unknown): string {
  return encodeURIComponent(textOf(value).toWellFormed()).replace(
    /[!'()*]/g,
    (char) => `%${char.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}

/** The members of a value; an object's as `key=value` when exploded, and as keys and values in turn when not. */
function membersOf(value: unknown, explode: boolean, write: (value: unknown) => string): string[] {
  if (!isObject(value)) return [value].flat().map(write);
  return Object.entries(value).flatMap(([key, one]) =>
    explode ? `${write(key)}=${write(one)}` : [write(key), write(one)],
  );
}

function deepPairs(name: string, value: unknown): string[] {
  if (typeof value !== "object" || value === null || !(isObject(value) || Array.isArray(value)))
    return [`${escape(name)}=${escape(value)}`];
  return Object.entries(value).flatMap(([key, one]) => deepPairs(`${name}[${key}]`, one));
}

/** For a query, a cookie or a form: `name=value` pairs, escaped. */
export function pairsOf({ name, style, explode }: Styled, value: unknown): string[] {
  const key = escape(name);
  if (style === "json") return [`${key}=${escape(stringifyJson(value))}`];
  if (style === "deepObject") return deepPairs(name, value);
  const members = membersOf(value, explode, escape);
  if (explode) return isObject(value) ? members : members.map((member) => `${key}=${member}`);
  return members.length > 0 ? [`${key}=${members.join(DELIMITERS[style] ?? ",")}`] : [];
}

export function pathPartOf(parameter: Styled, value: unknown): string {
  const { style, explode } = parameter;
  if (style === "json") return escape(stringifyJson(value));
  if (style === "matrix")
    return pairsOf(parameter, value)
      .map((pair) => `;${pair}`)
      .join("");
  const members = membersOf(value, explode, escape);
  return style === "label" ? `.${members.join(explode ? "." : ",")}` : members.join(DELIMITERS[style] ?? ",");
}

export function headerOf({ style, explode }: Styled, value: unknown): string {
  return style === "json"
    ? stringifyJson(value)
    : membersOf(value, explode, textOf).join(decodeURIComponent(DELIMITERS[style] ?? ","));
}
