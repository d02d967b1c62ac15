import { useEffect, useRef, useState } from "react";
import { streamEvents } from "@/components/data/event-stream";
import { useViewer } from "@/components/data/viewer";
import type { AssistantEvent } from "@/lib/contracts/assistant";
import { messageOf } from "@/lib/contracts/problem";
import { applyToTurn, endTurn, type Turn } from "./turns";

interface Kept {
  turns: Turn[];
  history?: string;
}

export interface Conversation {
  turns: Turn[];
  isRunning: boolean;
  ask: (message: string, provider: string) => void;
  stop: () => void;
  clear: () => void;
}

const STOPPED = { reason: "stopped", message: "Stopped." } as const;
/** In memory only: it outlasts a visit to the playground, but leaves no results behind in the browser's storage. */
const conversations = new Map<string, Kept>();

/** Leaving the page stops the run. The component must be keyed by the route. */
export function useConversation(route: string): Conversation {
  const key = `${useViewer().id} ${route}`;
  const [{ turns }, setShown] = useState<Kept>(() => conversations.get(key) ?? { turns: [] });
  const stopRun = useRef<() => void>(undefined);
  useEffect(() => () => stopRun.current?.(), []);

  const keep = (change: (kept: Kept) => Kept): void => {
    const kept = change(conversations.get(key) ?? { turns: [] });
    conversations.set(key, kept);
    setShown(kept);
  };
  const ask = (message: string, provider: string): void => {
    const controller = new AbortController();
    const at = turns.length;
    const update = (change: (turn: Turn) => Turn): void => {
      if (!controller.signal.aborted)
        keep((kept) => ({ ...kept, turns: kept.turns.with(at, change(kept.turns[at]!)) }));
    };
    const end = (ending: Turn["ending"]): void => {
      update((turn) => endTurn(turn, ending));
      controller.abort();
    };
    const onEvent = (event: AssistantEvent): void => {
      if (event.type !== "history") update((turn) => applyToTurn(turn, event));
      else if (!controller.signal.aborted) keep((kept) => ({ ...kept, history: event.history }));
    };
    stopRun.current = () => end(STOPPED);
    keep((kept) => ({ ...kept, turns: [...kept.turns, { message, parts: [] }] }));
    const { history } = conversations.get(key)!;
    streamEvents("/assistant", { route, provider, message, history }, controller.signal, onEvent).then(
      () => end({ reason: "failed", message: "The connection to MCP Fleet ended before the answer did." }),
      (error: unknown) => end({ reason: "failed", message: messageOf(error) }),
    );
  };
  const stop = (): void => stopRun.current?.();
  return {
    turns,
    isRunning: turns.some(({ ending }) => !ending),
    ask,
    stop,
    clear() {
      stop();
      keep(() => ({ turns: [] }));
    },
  };
}
