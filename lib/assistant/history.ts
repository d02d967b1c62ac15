// The conversation so far. The browser holds it, sealed, so the gateway stores none and nobody can forge a tool's result.
import type { ModelMessage } from "ai";
import { LIMITS } from "@/lib/contracts/limits";
import { fieldProblem } from "@/lib/contracts/problem";
import type { Vault } from "@/lib/store/vault";
import { shorten } from "./result-text";

export interface History {
  messages: ModelMessage[];
  loadedTools: string[];
}

const OLD_RESULT_CHARS = 500;

function withShortResults(message: ModelMessage): ModelMessage {
  if (message.role !== "tool") return message;
  const content = message.content.map((part) =>
    part.type === "tool-result" && part.output.type === "text"
      ? { ...part, output: { ...part.output, value: shorten(part.output.value, OLD_RESULT_CHARS) } }
      : part,
  );
  return { ...message, content };
}

/** Whole turns go, oldest first, so that no result is parted from its call. */
export function fitHistory(messages: ModelMessage[]): ModelMessage[] {
  if (JSON.stringify(messages).length <= LIMITS.assistantHistoryChars) return messages;
  const secondTurn = messages.findIndex(({ role }, at) => at > 0 && role === "user");
  return secondTurn > 0 ? fitHistory(messages.slice(secondTurn)) : messages.map(withShortResults);
}

export function sealHistory(vault: Vault, owner: string, { messages, loadedTools }: History): string {
  return vault.seal(JSON.stringify({ messages: fitHistory(messages), loadedTools }), `assistant ${owner}`);
}

export function openHistory(vault: Vault, owner: string, sealed: string | undefined): History {
  if (!sealed) return { messages: [], loadedTools: [] };
  try {
    return JSON.parse(vault.unseal(sealed, `assistant ${owner}`)) as History;
  } catch {
    throw fieldProblem("history", "This is not a conversation of yours on this route. Start a new one.");
  }
}
