import type { ReactNode } from "react";
import { CallForm } from "@/components/playground/call-form";
import { Prose } from "@/components/playground/prose";
import { RunView } from "@/components/playground/run-view";
import { useRunner } from "@/components/playground/runs";
import { titleOf, type Subject, type Target } from "@/components/playground/subject";
import { EffectBadge } from "@/components/tools/effect-badge";
import { Notice } from "@/components/ui/notice";
import { effectOf } from "@/lib/protocol/catalog";
import { stringOf, type JsonObject } from "@/lib/protocol/json";

interface Props {
  target: Target;
  subject: Subject;
}

const PANE = "min-w-0 overflow-y-auto p-4 -outline-offset-2";

/** `replayed` is an earlier call to begin with. */
export function RequestPane({
  target,
  subject,
  replayed,
  caution,
}: Props & { replayed?: { id: string; values: JsonObject }; caution?: string }): ReactNode {
  const title = titleOf(subject);
  return (
    <section aria-label="Request" className={`${PANE} grid grid-cols-1 content-start gap-4`}>
      <div className="grid grid-cols-1 gap-1">
        <div className="flex flex-wrap items-center gap-2">
          <h2 className="font-mono font-semibold wrap-anywhere">{title}</h2>
          <EffectBadge effect={effectOf(subject.definition)} />
        </div>
        {title !== subject.name && <code className="text-xs wrap-anywhere text-muted">{subject.name}</code>}
        <div className="text-muted">
          <Prose text={stringOf(subject.definition.description)?.trim() ?? ""} />
        </div>
      </div>
      {caution && <Notice tone="warn">{caution}</Notice>}
      <CallForm target={target} subject={subject} replayed={replayed} />
    </section>
  );
}

export function ResultPane({ target, subject }: Props): ReactNode {
  return (
    <section aria-label="Result" tabIndex={0} className={PANE}>
      <RunView target={target} subject={subject} run={useRunner(target, subject).run} />
    </section>
  );
}
