// What the page shows of a conversation, built from the runs' events.
import { applyToRun, type Run } from "@/components/playground/run";
import type { AssistantCall, AssistantEnding, AssistantEvent, LeftOutTool } from "@/lib/contracts/assistant";

export interface CallPart extends AssistantCall {
  state: "waiting" | "declined" | "made";
  run: Run;
}

export interface Turn {
  message: string;
  parts: Array<string | CallPart>;
  leftOut?: LeftOutTool[];
  /** Missing while it runs. */
  ending?: AssistantEnding | { reason: "stopped"; message: string };
}

function changeCall(turn: Turn, id: string, change: (call: CallPart) => Partial<CallPart>): Turn {
  const parts = turn.parts.map((part) =>
    typeof part !== "string" && part.id === id ? { ...part, ...change(part) } : part,
  );
  return { ...turn, parts };
}

export function endTurn(turn: Turn, ending: Turn["ending"]): Turn {
  if (turn.ending) return turn;
  const interruption = "The call was cancelled. The server may have done a part of it.";
  const parts = turn.parts.map((part): Turn["parts"][number] => {
    if (typeof part === "string" || part.run.outcome) return part;
    return part.state === "made"
      ? { ...part, run: { ...part.run, interruption, openQuestions: [] } }
      : { ...part, state: "declined" };
  });
  return { ...turn, parts, ending };
}

export function applyToTurn(turn: Turn, event: Exclude<AssistantEvent, { type: "history" }>): Turn {
  const last = turn.parts.at(-1);
  switch (event.type) {
    case "text":
      return {
        ...turn,
        parts: typeof last === "string" ? turn.parts.with(-1, last + event.text) : [...turn.parts, event.text],
      };
    case "call": {
      const params = { name: event.name, arguments: event.arguments };
      const run: Run = { request: { method: "tools/call", params }, events: [], openQuestions: [] };
      return { ...turn, parts: [...turn.parts, { ...event, run, state: event.waitsAs ? "waiting" : "made" }] };
    }
    case "decided":
      return changeCall(turn, event.id, () => ({ state: event.approved ? "made" : "declined" }));
    case "call-event":
      return changeCall(turn, event.id, ({ run }) => ({ run: applyToRun(run, event.event) }));
    case "left-out":
      return { ...turn, leftOut: [...(turn.leftOut ?? []), ...event.tools] };
    case "end":
      return endTurn(turn, event);
  }
}
