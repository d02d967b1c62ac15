import { isObject, objectOf, stringifyJson, type JsonObject } from "./json";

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

/** As JSON, or as the one text that the structure only wraps. */
export function isRepeated(data: unknown, blocks: string[]): boolean {
  const squeeze = (text: string): string => text.replace(/\s/g, "");
  const [whole, values] = [squeeze(stringifyJson(data)), Object.values(objectOf(data))];
  return blocks.some((text) => squeeze(text) === whole || (values.length === 1 && values[0] === text));
}
