import Link from "next/link";
import type { ReactNode } from "react";
import { plural } from "@/components/format";
import { Badge } from "@/components/ui/badge";
import { Notice } from "@/components/ui/notice";
import { Section } from "@/components/ui/page";
import { TimeAgo } from "@/components/ui/time-ago";
import type { RuleTrial, TrialEffect } from "@/lib/contracts/rules";

const TONES = { refused: "bad", held: "warn", changed: "accent" } as const;
const list = new Intl.ListFormat("en");

export function ExampleVerdict({ verdict }: { verdict: TrialEffect | null }): ReactNode {
  return (
    <Notice tone={verdict ? TONES[verdict.effect] : "good"}>
      {verdict ? `This would be ${verdict.effect}. ${verdict.reason}` : "This would be sent as it is."}
    </Notice>
  );
}

function summaryOf({ tried, skipped, items }: RuleTrial): string {
  if (tried === 0)
    return skipped > 0 ? "The log does not have its calls' arguments." : "This tool has no logged calls on this route.";
  const counts = Object.keys(TONES).flatMap((kind) => {
    const { length } = items.filter(({ effect }) => effect === kind);
    return length > 0 ? `${kind} ${length}` : [];
  });
  const rest = skipped > 0 ? ` The log lacks the arguments of ${skipped} more.` : "";
  return `This would have ${counts.length > 0 ? list.format(counts) : "affected none"} of the last ${plural(tried, "call")}.${rest}`;
}

export function LoggedVerdicts({ trial }: { trial: RuleTrial }): ReactNode {
  const order = Object.keys(TONES);
  return (
    <Section title="On the logged calls">
      <p role="status" className="font-medium">
        {summaryOf(trial)}
      </p>
      {trial.items.length > 0 && (
        <ul aria-label="Affected calls" className="max-h-48 divide-y overflow-y-auto rounded-md border text-xs">
          {trial.items
            .toSorted((a, b) => order.indexOf(a.effect) - order.indexOf(b.effect))
            .map(({ id, effect, reason, caller, startedAt }) => (
              <li key={id}>
                <Link
                  prefetch={false}
                  href={`/calls?open=${id}`}
                  className="grid gap-0.5 px-3 py-1.5 -outline-offset-2 hover:bg-sunken"
                >
                  <span className="flex items-center gap-2 text-muted">
                    <Badge tone={TONES[effect]}>{effect}</Badge>
                    <span className="flex-1 truncate">{caller}</span>
                    <TimeAgo time={startedAt} />
                  </span>
                  <span className="wrap-anywhere">{reason}</span>
                </Link>
              </li>
            ))}
        </ul>
      )}
    </Section>
  );
}
