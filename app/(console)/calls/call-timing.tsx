import type { ReactNode } from "react";
import { formatMs } from "@/components/format";
import type { CallDetail } from "@/lib/contracts/activity";

/** Where a call's time went, in the order in which it did. */
export function CallTiming({ call: { durationMs, heldMs, timing, denied, server } }: { call: CallDetail }): ReactNode {
  const { pluginsMs, queuedMs, connectMs } = timing;
  const rest = durationMs - heldMs - pluginsMs - queuedMs - connectMs;
  const parts = [
    { title: "Plugins", ms: pluginsMs, look: "bg-line-strong" },
    { title: "Held for approval", ms: heldMs, look: "bg-warn" },
    { title: "Waiting for a free place", ms: queuedMs, look: "bg-muted" },
    { title: "Starting or connecting", ms: connectMs, look: "bg-accent/40" },
    { title: denied || !server ? "In the gateway" : "At the server", ms: rest, look: "bg-accent" },
  ].filter(({ ms }) => ms > 0);
  return (
    <>
      <div aria-hidden className="flex h-2 gap-px overflow-clip rounded-full">
        {parts.map(({ title, ms, look }) => (
          <span key={title} style={{ flexGrow: (100 * ms) / durationMs }} className={`min-w-0.5 ${look}`} />
        ))}
      </div>
      <ul aria-label="Timing" className="flex flex-wrap gap-x-5 gap-y-1 text-xs">
        {parts.map(({ title, ms, look }) => (
          <li key={title} className="flex items-center gap-1.5">
            <span aria-hidden className={`size-2 rounded-xs ${look}`} />
            <span className="text-muted">{title}</span> <span className="tabular-nums">{formatMs(ms)}</span>
          </li>
        ))}
      </ul>
    </>
  );
}
