import clsx from "clsx";
import { Check, Circle, LoaderCircle } from "lucide-react";
import type { ReactNode } from "react";
import type { InstallView } from "@/lib/contracts/install";
import type { SandboxRefusal } from "@/lib/contracts/sandbox";
import { RefusalList } from "../sandbox/refusal-list";
import { DiagnosisPanel } from "../servers/diagnosis-panel";
import { CodeBlock } from "../ui/copy";
import { Notice } from "../ui/notice";

type Report = Pick<InstallView, "log" | "error" | "diagnosis" | "refusals">;

/** `steps` has the title of each state, in the order in which they come. */
export function JobProgress({
  steps,
  state,
  log,
}: {
  steps: Record<string, string>;
  state: string;
  log: string[];
}): ReactNode {
  const reached = Object.keys(steps).indexOf(state);
  return (
    <>
      <ol aria-label="Progress" aria-live="polite" className="grid gap-2">
        {Object.entries(steps).map(([step, title], at) => {
          const Icon = at < reached ? Check : at === reached ? LoaderCircle : Circle;
          return (
            <li
              key={step}
              aria-current={at === reached ? "step" : undefined}
              className={clsx("flex items-center gap-2", at === reached ? "font-medium" : "text-muted")}
            >
              <Icon
                aria-hidden
                className={clsx("size-4", at < reached && "text-good", at === reached && "animate-spin text-accent")}
              />
              {title}
            </li>
          );
        })}
      </ol>
      {log.length > 0 && <CodeBlock label="log" text={log.slice(-10).join("\n")} />}
    </>
  );
}

export function JobFailure({ job, onAllow }: { job: Report; onAllow: (refusal: SandboxRefusal) => void }): ReactNode {
  const [cause, ...output] = (job.error ?? "").trim().split("\n");
  return (
    <>
      <Notice tone="bad">
        {cause} The fleet is as it was.
        {output.length > 0 && <code className="mt-1 block text-xs">{output.join("\n")}</code>}
      </Notice>
      <RefusalList refusals={job.refusals} onAllow={onAllow} />
      {job.diagnosis && <DiagnosisPanel diagnosis={job.diagnosis} />}
      {job.log.length > 0 && (
        <details>
          <summary className="mb-2 w-fit font-medium text-muted">The log</summary>
          <CodeBlock label="log" text={job.log.join("\n")} />
        </details>
      )}
    </>
  );
}
