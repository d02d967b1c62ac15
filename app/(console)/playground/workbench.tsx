import type { ReactNode } from "react";
import { CallForm } from "@/components/playground/call-form";
import { RunView } from "@/components/playground/run-view";
import type { Subject, Target } from "@/components/playground/subject";
import { useRun } from "@/components/playground/use-run";
import { EffectBadge } from "@/components/tools/effect-badge";
import { Notice } from "@/components/ui/notice";
import { effectOf } from "@/lib/protocol/catalog";
import { stringOf, type JsonObject } from "@/lib/protocol/json";

interface Props {
  target: Target;
  subject: Subject;
  values: JsonObject | undefined;
  caution: string | undefined;
}

const PANE = "min-w-0 overflow-y-auto p-4 -outline-offset-2 max-lg:border-t lg:border-l";

/** The form and the result, side by side. */
export function Workbench({ target, subject, values, caution }: Props): ReactNode {
  const runner = useRun();
  return (
    <>
      <section aria-label="Request" className={`${PANE} grid grid-cols-1 content-start gap-4`}>
        <div>
          <div className="flex flex-wrap items-center gap-2">
            <h2 className="font-mono font-semibold wrap-anywhere">{subject.name}</h2>
            <EffectBadge effect={effectOf(subject.definition)} />
          </div>
          <p className="mt-1 wrap-anywhere whitespace-pre-line text-muted">
            {stringOf(subject.definition.description)?.trim()}
          </p>
        </div>
        {caution && <Notice tone="warn">{caution}</Notice>}
        <CallForm target={target} subject={subject} runner={runner} initialValues={values} />
      </section>
      <section aria-label="Result" tabIndex={0} className={PANE}>
        <RunView run={runner.run} />
      </section>
    </>
  );
}
