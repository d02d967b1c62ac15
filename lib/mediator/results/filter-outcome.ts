// What a route's rules on results make of one outcome: it is masked first, so that the rest holds no secret either.
import type { Redaction, RuleEffects } from "@/lib/contracts/rules";
import type { Outcome } from "@/lib/protocol/messages";
import { isObject, listOf, objectOf, stringifyJson, stringOf, without, type JsonObject } from "@/lib/protocol/json";
import { isRepeated } from "@/lib/protocol/tool-results";
import { maskMessage } from "./mask-result";
import type { Masker } from "./masker";
import { tokensIn } from "./pages";
import { pageBlocks } from "./read-result";

export interface Filtering {
  redact: Redaction[];
  /** Null for what is not to be cut. */
  maxTokens: number | null;
  /** An app draws its view from it. */
  keepsStructure: boolean;
  /** For the rest, should there be one. */
  id: string;
}

export interface Filtered {
  outcome: Outcome;
  effects: RuleEffects;
  /** The whole text, if it was cut. */
  whole?: string;
}

const textIn = (block: unknown): string | undefined =>
  stringOf(objectOf(block).text ?? objectOf(objectOf(block).resource).text);

function cutResult(result: JsonObject, filtering: Filtering): Omit<Filtered, "outcome"> & { result: JsonObject } {
  const { maxTokens, keepsStructure, id } = filtering;
  // A finished task of 2026-07-28 carries the call's result inside.
  if (typeof result.taskId === "string" && isObject(result.result)) {
    const inner = cutResult(result.result, filtering);
    return { ...inner, result: { ...result, result: inner.result } };
  }
  const [blocks, data] = [listOf(result.content), keepsStructure ? undefined : result.structuredContent];
  const texts = blocks.flatMap((block) => textIn(block) ?? []);
  const json = data === undefined ? "" : stringifyJson(data);
  const isOnlyInData = json !== "" && !isRepeated(data, texts);
  const whole = [...texts, ...(isOnlyInData ? [json] : [])].join("\n\n");
  const tokens = tokensIn(whole);
  if (tokens <= maxTokens!) return { result, effects: {} };
  const page = pageBlocks(id, whole, 0, maxTokens!);
  const content = [...page, ...blocks.filter((block) => textIn(block) === undefined)];
  const cut = { tokens, keptTokens: tokensIn(String(page[0]!.text)) };
  return {
    result: { ...(keepsStructure ? result : without(result, "structuredContent")), content },
    effects: { cut },
    whole,
  };
}

export function filterOutcome(given: Outcome, filtering: Filtering, masker: Masker | undefined): Filtered {
  const outcome = masker ? maskMessage(given, masker) : given;
  const masked = masker && Object.keys(masker.counts).length > 0 ? { masked: masker.counts } : {};
  if (!outcome.result || filtering.maxTokens === null) return { outcome, effects: masked };
  const { result, effects, whole } = cutResult(outcome.result, filtering);
  return { outcome: { result }, effects: { ...masked, ...effects }, whole };
}
