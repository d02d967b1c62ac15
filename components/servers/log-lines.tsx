import clsx from "clsx";
import type { ReactNode } from "react";
import type { ServerLogLine } from "@/lib/contracts/server";
import { formatClock } from "../format";

/** A reversed column stays scrolled to its end as lines arrive, until the reader scrolls up. */
export function LogLines({ lines, className }: { lines: ServerLogLine[]; className: string }): ReactNode {
  return (
    <div
      role="log"
      aria-label="Server log"
      tabIndex={0}
      className={clsx("flex flex-col-reverse overflow-y-auto bg-sunken p-3 -outline-offset-2", className)}
    >
      <div className="grid grid-cols-[auto_auto_minmax(0,1fr)] gap-x-3 font-mono text-xs leading-5">
        {lines.map(({ id, time, source, node, text }) => (
          <div key={id} className="contents">
            <span className="text-muted">{formatClock(time)}</span>
            <span className={source === "fleet" ? "text-accent" : "text-muted"}>
              {source}
              {node && ` on ${node}`}
            </span>
            <span className="wrap-anywhere whitespace-pre-wrap">{text}</span>
          </div>
        ))}
      </div>
    </div>
  );
}
