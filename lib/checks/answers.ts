// What a check's expectations are held against.
import { listOf, objectOf, stringifyJson, stringOf, type JsonObject } from "@/lib/protocol/json";

export function textOf({ content, structuredContent }: JsonObject): string {
  const texts = listOf(content).flatMap((block) => {
    const { text, resource, uri } = objectOf(block);
    return stringOf(text ?? objectOf(resource).text ?? uri) ?? [];
  });
  return texts.length > 0 || structuredContent === undefined ? texts.join("\n") : stringifyJson(structuredContent);
}

export function missingTexts(result: JsonObject, wanted: string[]): string[] {
  const all = [textOf(result), stringifyJson(result.structuredContent ?? "")];
  return wanted.filter((one) => !all.some((text) => text.includes(one)));
}

/** The JSON that a schema applies to. */
export function jsonOf(result: JsonObject): string {
  return result.structuredContent === undefined ? textOf(result) : stringifyJson(result.structuredContent);
}
