import { useEffect, useRef, useState } from "react";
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

export interface Runner {
  run: Run | undefined;
  isRunning: boolean;
  start: (request: PlaygroundRequest) => void;
  cancel: () => void;
}

const KEPT_EVENTS = 500;

export function applyToRun(run: Run, event: PlaygroundEvent): Run {
  if (event.type === "outcome") return { ...run, outcome: event, openQuestions: [] };
  if (event.type === "withdrawn")
    return { ...run, openQuestions: run.openQuestions.filter(({ id }) => id !== event.id) };
  const openQuestions = event.type === "question" ? [...run.openQuestions, event] : run.openQuestions;
  return { ...run, events: [...run.events, event].slice(-KEPT_EVENTS), openQuestions };
}

/** One call at a time. Closing its stream, also by leaving the page, cancels it at the server. */
export function useRun(): Runner {
  const [run, setRun] = useState<Run>();
  const controller = useRef<AbortController>(undefined);
  useEffect(() => () => controller.current?.abort(), []);

  const start = (request: PlaygroundRequest): void => {
    controller.current?.abort();
    const { signal } = (controller.current = new AbortController());
    const update = (change: (run: Run) => Run): void => setRun((now) => (now?.request === request ? change(now) : now));
    const interrupt = (interruption: string): void =>
      update((now) => (now.outcome ? now : { ...now, interruption, openQuestions: [] }));
    setRun({ request, events: [], openQuestions: [] });
    streamEvents<PlaygroundEvent>("/playground", request, signal, (event) =>
      update((now) => applyToRun(now, event)),
    ).then(
      () => interrupt("The connection to MCP Fleet ended before the answer came."),
      (error: unknown) => interrupt(signal.aborted ? "The call was cancelled." : messageOf(error)),
    );
  };
  return {
    run,
    isRunning: Boolean(run && !run.outcome && !run.interruption),
    start,
    cancel: () => controller.current?.abort(),
  };
}
