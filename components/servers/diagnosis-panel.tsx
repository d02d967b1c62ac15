import clsx from "clsx";
import { Check, Minus, Wrench, X } from "lucide-react";
import type { BaseSyntheticEvent, ReactNode } from "react";
import type { Diagnosis, Remedy, Step, TranscriptLine } from "@/lib/contracts/diagnosis";
import { TONES } from "../ui/badge";
import { Button } from "../ui/button";

const STEP_TITLES: Record<Step, string> = {
  start: "Start",
  install: "Install",
  lookup: "Name lookup",
  proxy: "Proxy",
  connect: "Connection",
  tls: "TLS",
  http: "HTTP",
  "sign-in": "Sign-in",
  handshake: "Handshake",
  listing: "Listing",
};
const STATES = {
  passed: { Icon: Check, className: TONES.good },
  failed: { Icon: X, className: `${TONES.bad} font-medium` },
  "not reached": { Icon: Minus, className: TONES.neutral },
};
const KIND_TITLES = { sent: "Sent", received: "Received", note: "Log" };

function Steps({ steps, step }: Pick<Diagnosis, "steps" | "step">): ReactNode {
  return (
    <ol aria-label="Steps of the connection" className="flex flex-wrap gap-1.5">
      {steps.map((one, at) => {
        const state = one === step ? "failed" : at < steps.indexOf(step) ? "passed" : "not reached";
        const { Icon, className } = STATES[state];
        return (
          <li key={one} className={clsx("flex items-center gap-1 rounded-md px-2 py-1 text-xs", className)}>
            <Icon aria-hidden className="size-3" />
            {STEP_TITLES[one]}
            <span className="sr-only">: {state}</span>
          </li>
        );
      })}
    </ol>
  );
}

function Transcript({ lines }: { lines: TranscriptLine[] }): ReactNode {
  return (
    <details>
      <summary className="w-fit font-medium text-muted">What was sent and received</summary>
      <ol
        aria-label="Transcript"
        tabIndex={0}
        className="mt-2 max-h-96 divide-y overflow-y-auto rounded-md border text-xs"
      >
        {lines.map(({ ms, kind, text }, at) => (
          <li
            key={at}
            className={clsx(
              "grid gap-x-3 px-3 py-1.5 sm:grid-cols-[7rem_minmax(0,1fr)]",
              kind === "sent" && "bg-sunken",
            )}
          >
            <span className="text-muted tabular-nums">
              {KIND_TITLES[kind]}, {ms} ms
            </span>
            <code className="wrap-anywhere whitespace-pre-wrap">{text}</code>
          </li>
        ))}
      </ol>
    </details>
  );
}

interface Props {
  diagnosis: Diagnosis;
  /** Without it, no remedy is offered. */
  onRemedy?: (remedy: Remedy, click: BaseSyntheticEvent) => void;
  busy?: boolean;
}

/** Goes under the notice that gives the cause. */
export function DiagnosisPanel({ diagnosis: { steps, step, remedy, transcript }, onRemedy, busy }: Props): ReactNode {
  return (
    <section aria-label="Diagnosis" className="grid grid-cols-1 gap-3">
      <Steps steps={steps} step={step} />
      {remedy && onRemedy && (
        <div>
          <Button variant="primary" icon={Wrench} busy={busy} onClick={(click) => onRemedy(remedy, click)}>
            {remedy.label}
          </Button>
        </div>
      )}
      {transcript.length > 0 && <Transcript lines={transcript} />}
    </section>
  );
}
