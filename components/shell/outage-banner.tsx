import type { ReactNode } from "react";
import type { StatusView } from "@/lib/contracts/status";
import { useApi } from "../data/queries";
import { Notice } from "../ui/notice";

const RECOUNT_MS = 3000;

const callsOf = (count: number): string => `${count.toLocaleString("en")} ${count === 1 ? "call" : "calls"}`;

function Backlog(): ReactNode {
  // Calls that cannot be written raise no event.
  const log = useApi<StatusView>("/status", ["status"], { refetchInterval: RECOUNT_MS }).data?.callLog;
  if (!log?.waiting) return null;
  return (
    // The count keeps changing, and a screen reader should not repeat the alert for that.
    <span aria-live="off">
      {" "}
      Waiting to be logged: {callsOf(log.waiting)}.{log.dropped > 0 && ` Left out of the log: ${callsOf(log.dropped)}.`}
    </span>
  );
}

/** Shown on every page while the database cannot be written. */
export function OutageBanner(): ReactNode {
  const outage = useApi<StatusView>("/status", ["status"]).data?.database.outage;
  if (!outage) return null;
  return (
    <div className="border-b p-2">
      <Notice tone="bad">
        <strong className="font-semibold">{outage.message}</strong> Calls on existing routes carry on, but changes and
        sign-ins fail until this is put right.
        <Backlog />
      </Notice>
    </div>
  );
}
