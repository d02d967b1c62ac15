import { ListFilter } from "lucide-react";
import type { ReactNode } from "react";
import type { UrlChanges } from "@/components/data/use-url-state";
import { Status } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Dialog } from "@/components/ui/dialog";
import { Facts, Section, Toolbar } from "@/components/ui/page";
import type { AuditEvent } from "@/lib/contracts/audit";
import { WITHHELD } from "@/lib/contracts/mask";
import { objectOf, without } from "@/lib/protocol/json";

function textOf(value: unknown): string {
  if (Array.isArray(value)) return value.map(textOf).join(", ") || "none";
  return typeof value === "string" ? value || "empty" : value === null ? "none" : JSON.stringify(value);
}

function changesOf({ details }: AuditEvent): Array<[field: string, text: string]> {
  const was = objectOf(details.was);
  return Object.entries(objectOf(details.set)).map(([field, value]) => [
    field,
    Object.hasOwn(was, field) ? `${textOf(was[field])} → ${textOf(value)}` : textOf(value),
  ]);
}

function factsOf({ details }: AuditEvent): Array<[name: string, text: string]> {
  return Object.entries(without(details, "set", "was")).map(([name, value]) => [name, textOf(value)]);
}

export function summaryOf(event: AuditEvent): string {
  return [...factsOf(event), ...changesOf(event)]
    .filter(([name, text]) => name !== "id" && text !== event.target)
    .map(([name, text]) => (text === WITHHELD ? name : `${name}: ${text}`))
    .join(" · ");
}

function Pairs({ title, pairs }: { title: string; pairs: Array<[string, string]> }): ReactNode {
  if (pairs.length === 0) return null;
  return (
    <Section title={title}>
      <dl className="divide-y rounded-md border">
        {pairs.map(([name, text]) => (
          <div key={name} className="grid grid-cols-[2fr_3fr] items-baseline gap-4 px-3 py-1.5 wrap-anywhere">
            <dt className="font-mono text-xs">{name}</dt>
            <dd className={text === WITHHELD ? "text-muted" : undefined}>{text}</dd>
          </div>
        ))}
      </dl>
    </Section>
  );
}

interface Props {
  event: AuditEvent;
  onFilter: (changes: UrlChanges) => void;
  onClose: () => void;
}

export function AuditSheet({ event, onFilter, onClose }: Props): ReactNode {
  const { actor, target } = event;
  const isDone = event.outcome === "ok";
  const showOnly = (filter: UrlChanges) => (): void =>
    onFilter({ open: null, search: null, action: null, outcome: null, actor: null, target: null, ...filter });
  return (
    <Dialog shape="sheet" title={event.action} onClose={onClose}>
      <Facts
        facts={{
          Outcome: <Status tone={isDone ? "good" : "bad"}>{isDone ? "Done" : "Refused"}</Status>,
          Time: new Date(event.time).toLocaleString(),
          Who: actor.name,
          Address: event.address,
          Target: target,
        }}
      />
      <Toolbar>
        <Button icon={ListFilter} onClick={showOnly({ actor: actor.name })}>
          All by this actor
        </Button>
        {target && (
          <Button icon={ListFilter} onClick={showOnly({ target })}>
            All on this target
          </Button>
        )}
      </Toolbar>
      <Pairs title={isDone ? "Changes" : "Changes asked for"} pairs={changesOf(event)} />
      <Pairs title="Details" pairs={factsOf(event)} />
    </Dialog>
  );
}
