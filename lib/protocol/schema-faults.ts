import { Validator, type Schema } from "@cfworker/json-schema";
import { pointerStep } from "./json-pointer";

const SUMMARY_KEYWORDS = new Set([
  "properties",
  "items",
  "prefixItems",
  "$ref",
  "allOf",
  "additionalProperties",
  "if",
  "false",
]);

export const MOST_FAULTS = 100;

/** What is wrong with a value, by JSON pointer. This validator needs no `eval`, which the pages' policy forbids. */
export function faultsAgainst(schema: unknown, value: unknown): Map<string, string> {
  const faults = new Map<string, string>();
  // Copied, because the validator writes into the schema and knows only plain JSON.
  const [plainSchema, plainValue] = JSON.parse(JSON.stringify([schema, value])) as [Schema, unknown];
  for (const { keyword, instanceLocation, error } of new Validator(plainSchema, "2020-12", false).validate(plainValue)
    .errors) {
    if (faults.size >= MOST_FAULTS) break;
    const missing = keyword === "required" ? /"(.*)"/s.exec(error)?.[1] : undefined;
    const pointer = decodeURI(instanceLocation.slice(1)) + (missing === undefined ? "" : pointerStep(missing));
    const isUnion = keyword === "anyOf" || keyword === "oneOf";
    const message =
      missing !== undefined
        ? "This is required."
        : isUnion
          ? "This fits none of the allowed forms."
          : error.replace(/^Instance/, "This");
    // The validator also calls a described field "additional" when something inside it is wrong.
    const isExplained =
      keyword === "false" && [...faults.keys()].some((known) => `${known}/`.startsWith(`${pointer}/`));
    if (keyword === "false" && !isExplained) faults.set(pointer, "This is not allowed here.");
    else if (!SUMMARY_KEYWORDS.has(keyword) && !faults.has(pointer)) faults.set(pointer, message);
  }
  return faults;
}

/** For a server's schema: one that cannot be applied is that server's to judge. */
export function findFaults(schema: unknown, value: unknown): Map<string, string> {
  try {
    return faultsAgainst(schema, value);
  } catch {
    return new Map();
  }
}
