"use client";

import type { ReactNode } from "react";
import { CallForm } from "./call-form";
import { RunView } from "./run-view";
import type { Subject, Target } from "./subject";
import { useRun } from "./use-run";

/** The playground in small: a form with its result below. Give it a `key` for each subject. */
export function TestCall({ target, subject }: { target: Target; subject: Subject }): ReactNode {
  const runner = useRun();
  return (
    <>
      <CallForm target={target} subject={subject} runner={runner} />
      {runner.run && (
        <div className="border-t pt-4">
          <RunView run={runner.run} />
        </div>
      )}
    </>
  );
}
