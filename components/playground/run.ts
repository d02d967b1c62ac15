// One call from the console, as its events have shaped it so far.
import type { PlaygroundEvent, PlaygroundOutcome, PlaygroundRequest } from "@/lib/contracts/playground";
import { messageOf } from "@/lib/contracts/problem";
import { streamEvents } from "../data/event-stream";

export type Question = Extract<PlaygroundEvent, { type: "question" }>;

export interface Run {
  request: PlaygroundRequest;
  /** The server's notifications and questions, in order. */
  events: Array<Extract<PlaygroundEvent, { method: string }>>;
  openQuestions: Question[];
  outcome?: PlaygroundOutcome;
  /** Why there will be no outcome. */
  interruption?: string;
}

const KEPT_EVENTS = 500;

export function isRunning({ outcome, interruption }: Run): boolean {
  return !outcome && !interruption;
}

export function applyToRun(run: Run, event: PlaygroundEvent): Run {
  if (event.type === "outcome") return { ...run, outcome: event, openQuestions: [] };
  if (event.type === "withdrawn")
    return { ...run, openQuestions: run.openQuestions.filter(({ id }) => id !== event.id) };
  const openQuestions = event.type === "question" ? [...run.openQuestions, event] : run.openQuestions;
  return { ...run, events: [...run.events, event].slice(-KEPT_EVENTS), openQuestions };
}

/** Makes the call, and never rejects. The signal cancels it at the server. */
export async function followRun(
  request: PlaygroundRequest,
  signal: AbortSignal,
  onChange: (run: Run) => void,
): Promise<Run> {
  let run: Run = { request, events: [], openQuestions: [] };
  onChange(run);
  const interruption = await streamEvents<PlaygroundEvent>("/playground", request, signal, (event) =>
    onChange((run = applyToRun(run, event))),
  ).then(
    () => "The connection to MCP Fleet ended before the answer came.",
    (error: unknown) => (signal.aborted ? "The call was cancelled." : messageOf(error)),
  );
  if (!run.outcome) onChange((run = { ...run, interruption, openQuestions: [] }));
  return run;
}
