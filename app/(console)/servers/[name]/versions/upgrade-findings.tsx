import Link from "next/link";
import type { ReactNode } from "react";
import { CheckStatus } from "@/components/checks/check-status";
import { DiffView } from "@/components/guards/diff-view";
import { RevealedText } from "@/components/guards/revealed-text";
import { Badge, type Tone } from "@/components/ui/badge";
import { Section } from "@/components/ui/page";
import type { DefinitionDiff, UpgradeView } from "@/lib/contracts/install";

const CHANGE_TONES: Record<DefinitionDiff["change"], Tone> = { added: "good", changed: "accent", removed: "bad" };

function Findings({ title, none, children }: { title: string; none: string; children: ReactNode[] }): ReactNode {
  return (
    <Section title={title}>
      {children.length === 0 ? (
        <p>{none}</p>
      ) : (
        <ul aria-label={title} className="divide-y overflow-clip rounded-md border">
          {children}
        </ul>
      )}
    </Section>
  );
}

export function UpgradeFindings({ job: { changes, rules, checks } }: { job: UpgradeView }): ReactNode {
  const row = "flex flex-wrap items-baseline gap-x-3 px-3 py-2 wrap-anywhere";
  return (
    <>
      <Findings title="What it offers" none="The same tools, prompts and instructions, word for word.">
        {changes.map(({ kind, name, change, diff }) => (
          <li key={`${kind} ${name}`}>
            <details open={change === "changed" && changes.length <= 5}>
              <summary className="px-3 py-2 wrap-anywhere -outline-offset-2">
                <code className="mr-2 text-xs font-medium">
                  <RevealedText text={name} />
                </code>
                <Badge tone={CHANGE_TONES[change]}>{change}</Badge>{" "}
                {kind === "prompt" && <span className="text-xs text-muted">a prompt</span>}
              </summary>
              <DiffView diff={diff} />
            </details>
          </li>
        ))}
      </Findings>
      <Findings title="Routes' rules" none="No rule is affected.">
        {rules.map(({ route, tool, effect }, at) => (
          <li key={at} className={row}>
            <Link prefetch={false} href={`/routes/${route}`} className="link">
              {route}
            </Link>
            <code className="text-xs font-medium">{tool}</code>
            <span className="text-muted">{effect}</span>
          </li>
        ))}
      </Findings>
      <Findings title="Checks" none="It has none. A call that you save as a check in the playground is tried here.">
        {checks.map(({ id, name, state, faults, failedBefore }) => (
          <li key={id} className={row}>
            <CheckStatus state={state} />
            <span className="font-medium">{name}</span>
            <span className="text-muted">
              {faults.join(" ")} {state === "failed" && failedBefore && "It fails on the running version too."}
            </span>
          </li>
        ))}
      </Findings>
    </>
  );
}
