import { z } from "zod";
import { text } from "./fields";
import type { PlaygroundEvent } from "./playground";

export const assistantRequest = z.strictObject({
  route: z.string(),
  provider: z.string().optional().describe("The first by name, if left out."),
  message: text(100_000).trim().min(1, "Write a message."),
  history: z.string().optional().describe("From the last `history` event, to go on with that conversation."),
});
export type AssistantRequest = z.output<typeof assistantRequest>;

export const assistantDecision = z.strictObject({ approved: z.boolean() });

export interface AssistantCall {
  id: string;
  name: string;
  arguments: Record<string, unknown>;
  /** Null for the assistant's own search, and for a tool that does not exist. */
  server: string | null;
  /** The resource with the tool's view, if it is an MCP App. */
  appUri?: string;
  /** What it has to be allowed for, if it waits for a decision. */
  waitsAs: "unmarked" | "destructive" | null;
}

/** A tool that the model is not shown, because its provider does not take the tool's schema. */
export interface LeftOutTool {
  name: string;
  reason: string;
}

export interface AssistantEnding {
  reason: "answered" | "limit" | "failed";
  message?: string;
}

/** What a run sends. It finishes with an `end`. */
export type AssistantEvent =
  | { type: "text"; text: string }
  | ({ type: "call" } & AssistantCall)
  | { type: "decided"; id: string; approved: boolean }
  | { type: "call-event"; id: string; event: PlaygroundEvent }
  | { type: "left-out"; tools: LeftOutTool[] }
  | { type: "history"; history: string }
  | ({ type: "end" } & AssistantEnding);
