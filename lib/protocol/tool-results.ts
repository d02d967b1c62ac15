import { isObject, stringifyJson, type JsonObject } from "./json";

export function textResult(text: string): JsonObject {
  return { content: [{ type: "text", text }] };
}

/** A failure that the model is shown, and can act on. */
export function toolError(text: string): JsonObject {
  return { ...textResult(text), isError: true };
}

/** Older clients read only the text, so it has the same. */
export function jsonResult(value: unknown): JsonObject {
  return { ...textResult(stringifyJson(value)), ...(isObject(value) && { structuredContent: value }) };
}
