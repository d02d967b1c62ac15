import type { ReactNode } from "react";
import type { SandboxRefusal } from "@/lib/contracts/sandbox";
import { plural } from "../format";
import { RevealedText } from "../guards/revealed-text";
import { Button } from "../ui/button";
import { Card } from "../ui/page";
import { TimeAgo } from "../ui/time-ago";

const VERBS = { host: "Reach", read: "Read", write: "Change" };

interface Props {
  refusals: SandboxRefusal[];
  /** Left out for someone who may not. */
  onAllow?: (refusal: SandboxRefusal) => void;
  busy?: boolean;
}

export function RefusalList({ refusals, onAllow, busy }: Props): ReactNode {
  if (refusals.length === 0) return null;
  return (
    <Card title="Refused by the sandbox" actions={<p className="text-xs text-muted">Allow only what its job needs.</p>}>
      <ul tabIndex={0} aria-label="Refusals" className="max-h-56 divide-y overflow-y-auto -outline-offset-2">
        {refusals.map((refusal) => {
          const { kind, subject, grant, count, lastAt } = refusal;
          return (
            <li key={`${kind} ${subject}`} className="flex min-h-10 flex-wrap items-center gap-x-3 gap-y-1 px-4 py-1.5">
              <span className="min-w-40 flex-1 wrap-anywhere">
                {VERBS[kind]}{" "}
                <code className="text-xs">
                  <RevealedText text={subject} />
                </code>
                {kind !== "host" && grant !== subject && (
                  <span className="block text-xs text-muted">
                    Allowing it opens all of <RevealedText text={grant} />
                  </span>
                )}
              </span>
              <span className="text-xs text-muted">
                {plural(count, "time")}, <TimeAgo time={lastAt} />
              </span>
              {onAllow && (
                <Button small aria-label={`Allow ${grant}`} disabled={busy} onClick={() => onAllow(refusal)}>
                  Allow
                </Button>
              )}
            </li>
          );
        })}
      </ul>
    </Card>
  );
}
