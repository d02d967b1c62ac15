import { LIMITS } from "@/lib/contracts/limits";
import type { PlaygroundOutcome } from "@/lib/contracts/playground";
import { listOf, objectOf, stringifyJson, stringOf } from "@/lib/protocol/json";
import { isRepeated } from "@/lib/protocol/tool-results";

function textOf(block: unknown): string {
  const { type, text, resource, uri, mimeType } = objectOf(block);
  const embedded = objectOf(resource);
  const what = [type, mimeType ?? embedded.mimeType, uri ?? embedded.uri].map(stringOf).filter(Boolean).join(" ");
  return stringOf(text) ?? stringOf(embedded.text) ?? `[${what}: shown to the user, not to you]`;
}

export function shorten(text: string, length: number): string {
  if (text.length <= length) return text;
  return `${text.slice(0, length).toWellFormed()}\n[Cut short: ${text.length - length} more characters are not shown.]`;
}

/** A failure says so in words, because most providers have no field for it. */
export function resultText({ result, error }: PlaygroundOutcome): { text: string; isError: boolean } {
  const blocks = listOf(result?.content).map(textOf);
  const data = result?.structuredContent;
  // Servers are meant to repeat their structured result as text, but many write only a summary.
  if (data !== undefined && !isRepeated(data, blocks)) blocks.push(stringifyJson(data));
  const text = shorten(error?.message ?? (blocks.join("\n") || "[The result is empty.]"), LIMITS.assistantResultChars);
  const isError = Boolean(error ?? result?.isError);
  return { text: isError ? `The tool failed: ${text}` : text, isError };
}
