"use client";

import type { ReactNode } from "react";
import { CallForm } from "./call-form";
import { RunView } from "./run-view";
import { useRunner } from "./runs";
import type { Subject, Target } from "./subject";

/** The playground in small: a form with its result below. Give it a `key` for each subject. */
export function TestCall({ target, subject }: { target: Target; subject: Subject }): ReactNode {
  const { run } = useRunner(target, subject);
  return (
    <>
      <CallForm target={target} subject={subject} />
      {run && (
        <div className="border-t pt-4">
          <RunView target={target} subject={subject} run={run} />
        </div>
      )}
    </>
  );
}
