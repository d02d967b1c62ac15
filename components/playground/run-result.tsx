import type { ReactNode } from "react";
import { stringifyJson, stringOf, type JsonObject } from "@/lib/protocol/json";
import { formatMs } from "../format";
import { Badge, Status } from "../ui/badge";
import { JsonView } from "../ui/json-view";
import { Notice } from "../ui/notice";
import { Section } from "../ui/page";
import { ResultContent } from "./content";
import type { Run } from "./run";
import { VisitRequest, visitsIn } from "./visit-request";

export function RunStatus({ run: { outcome, interruption, openQuestions } }: { run: Run }): ReactNode {
  if (interruption) return <Status tone="neutral">Stopped</Status>;
  if (!outcome)
    return (
      <Status tone="accent" pulse>
        {openQuestions.length > 0 ? "Waiting for you" : "Running"}
      </Status>
    );
  if (visitsIn(outcome.error).length > 0) return <Status tone="warn">Needs you</Status>;
  const isError = Boolean(outcome.error ?? outcome.result?.isError);
  return (
    <Status tone={isError ? "bad" : "good"}>
      {outcome.error ? "Failed" : isError ? "The tool reported an error" : "Done"}
      <span className="text-muted tabular-nums">{formatMs(outcome.durationMs)}</span>
    </Status>
  );
}

function Progress({ params: { progress, total, message } }: { params: JsonObject }): ReactNode {
  const share =
    typeof total === "number" && total > 0 ? Math.min(100, Math.round((100 * Number(progress)) / total)) : undefined;
  return (
    <div className="grid gap-1.5">
      <div
        role="progressbar"
        aria-label="Progress"
        aria-valuenow={share}
        className="h-1.5 overflow-clip rounded-full bg-hover"
      >
        <div className="h-full bg-accent-solid transition-[width]" style={{ width: `${share ?? 100}%` }} />
      </div>
      <p className="text-xs wrap-anywhere text-muted">
        {stringOf(message) ?? `${Number(progress)}${share === undefined ? "" : ` of ${Number(total)}`}`}
      </p>
    </div>
  );
}

export function RunResult({ run: { events, outcome, interruption } }: { run: Run }): ReactNode {
  const progress = events.findLast(({ method }) => method === "notifications/progress")?.params;
  const visits = visitsIn(outcome?.error);
  const logs = events.filter(({ method }) => method === "notifications/message");
  return (
    <>
      {progress && !outcome && !interruption && <Progress params={progress} />}
      {interruption && <Notice>{interruption}</Notice>}
      {visits.map((visit, at) => (
        <VisitRequest key={at} visit={visit} cause={outcome!.error!.message} />
      ))}
      {outcome?.error && visits.length === 0 && (
        <Notice tone="bad">{`${outcome.error.message} (${outcome.error.code})`}</Notice>
      )}
      {outcome?.error?.data !== undefined && visits.length === 0 && (
        <JsonView value={outcome.error.data} label="error data" />
      )}
      {outcome?.result && <ResultContent result={outcome.result} />}
      {logs.length > 0 && (
        <Section title="Log">
          {logs.map(({ params = {} }, at) => (
            <p key={at} className="font-mono text-xs wrap-anywhere">
              <Badge>{stringOf(params.level)}</Badge> {stringOf(params.data) ?? stringifyJson(params.data ?? null)}
            </p>
          ))}
        </Section>
      )}
    </>
  );
}
