"use client";

import { useSyncExternalStore, type ReactNode } from "react";

const TICK_MS = 10_000;
const UNITS = [
  ["day", 86_400],
  ["hour", 3600],
  ["minute", 60],
] as const;
const relative = new Intl.RelativeTimeFormat("en", { style: "narrow" });

function subscribe(onTick: () => void): () => void {
  const timer = setInterval(onTick, TICK_MS);
  return () => clearInterval(timer);
}

/** The time, in steps of ten seconds. */
export function useNow(): number {
  return useSyncExternalStore(
    subscribe,
    () => Math.ceil(Date.now() / TICK_MS) * TICK_MS,
    () => 0,
  );
}

export function TimeAgo({ time }: { time: string }): ReactNode {
  const seconds = (Date.parse(time) - useNow()) / 1000;
  const [unit, size] = UNITS.find(([, length]) => Math.abs(seconds) >= length) ?? [];
  return (
    <time dateTime={time} title={new Date(time).toLocaleString()}>
      {unit && size
        ? relative.format(Math.round(seconds / size), unit)
        : seconds > TICK_MS / 1000
          ? "in a moment"
          : "just now"}
    </time>
  );
}
