// This tab's calls. They live outside the pages, so a call goes on while one looks at something else.
import { useRouter } from "next/navigation";
import { useEffect, useSyncExternalStore } from "react";
import { toast } from "sonner";
import type { PlaygroundRequest } from "@/lib/contracts/playground";
import { withQuery } from "../data/api";
import { askBeforeLeaving } from "../forms/leave-guard";
import { followRun, isRunning, type Run } from "./run";
import { subjectKey, type Subject, type Target } from "./subject";

export interface KeptRun extends Run {
  id: number;
  key: string;
  name: string;
  startedAt: number;
  cancel: () => void;
}

export interface Runner {
  /** The subject's latest. */
  run: KeptRun | undefined;
  isRunning: boolean;
  /** Says whether it could. */
  start: (request: PlaygroundRequest) => boolean;
}

const KEPT_RUNS = 30;
/** Each holds a connection, and over HTTP/1.1 a browser has six for the whole console. */
const MOST_AT_ONCE = 3;
const NONE: KeptRun[] = [];

let [runs, lastId] = [NONE, 0];
const listeners = new Set<() => void>();
/** The subjects that are on screen. */
const watched: string[] = [];

function put(run: KeptRun): void {
  const all = run.id > (runs[0]?.id ?? 0) ? [run, ...runs] : runs.map((one) => (one.id === run.id ? run : one));
  runs = all.filter((one, at) => at < KEPT_RUNS || isRunning(one));
  askBeforeLeaving(listeners, runs.some(isRunning));
  for (const listener of listeners) listener();
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

/** Newest first. */
export function useRuns(): KeptRun[] {
  return useSyncExternalStore(
    subscribe,
    () => runs,
    () => NONE,
  );
}

function newsOf(before: Run | undefined, now: Run): string | undefined {
  if (now.openQuestions.length > (before?.openQuestions.length ?? 0)) return "has a question for you";
  if (isRunning(now)) return undefined;
  return now.outcome?.result && !now.outcome.result.isError ? "is done" : "has failed";
}

function start(key: string, name: string, request: PlaygroundRequest, show: () => void): boolean {
  const running = runs.filter(isRunning);
  if (running.length >= MOST_AT_ONCE) {
    toast.error(
      `${MOST_AT_ONCE} calls are running: ${running.map((one) => one.name).join(", ")}. Wait for one, or cancel it.`,
    );
    return false;
  }
  const controller = new AbortController();
  const own = { id: ++lastId, key, name, startedAt: Date.now(), cancel: () => controller.abort() };
  void followRun(request, controller.signal, (run) => {
    const news = newsOf(
      runs.find(({ id }) => id === own.id),
      run,
    );
    put({ ...run, ...own });
    if (news && !watched.includes(key) && !controller.signal.aborted)
      toast(`${name} ${news}.`, { action: { label: "Show", onClick: show }, duration: 10_000 });
  });
  return true;
}

export function useRunner(target: Target, { kind, name }: Subject): Runner {
  const [key, router] = [subjectKey(target, { kind, name }), useRouter()];
  const run = useRuns().find((one) => one.key === key);
  useEffect(() => {
    watched.push(key);
    return () => void watched.splice(watched.indexOf(key), 1);
  }, [key]);
  const show = (): void => router.push(withQuery("/playground", { ...target, kind, name }));
  return { run, isRunning: run !== undefined && isRunning(run), start: (request) => start(key, name, request, show) };
}
