import { useEffect, useState, type ReactNode } from "react";
import { toast } from "sonner";
import { api } from "@/components/data/api";
import { useAction } from "@/components/data/use-action";
import { useViewer } from "@/components/data/viewer";
import { useDraft } from "@/components/forms/drafts";
import { RevealedJson, RevealedText } from "@/components/guards/revealed-text";
import { EffectBadge } from "@/components/tools/effect-badge";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Input } from "@/components/ui/field";
import { Facts, Section } from "@/components/ui/page";
import type { ApprovalDecision, ApprovalView } from "@/lib/contracts/approval";
import { INVISIBLE_MARK, revealInvisible } from "@/lib/contracts/invisible";

/** When a card moves up into the place of one that has gone, a click meant for that one must not approve it. */
const SETTLE_MS = 600;

function TimeLeft({ until }: { until: string }): ReactNode {
  const [now, setNow] = useState(() => Date.now());
  useEffect(() => {
    const timer = setInterval(() => setNow(Date.now()), 1000);
    return () => clearInterval(timer);
  }, []);
  const seconds = Math.max(0, Math.round((Date.parse(until) - now) / 1000));
  return (
    <time dateTime={until} className="ml-auto text-xs text-muted tabular-nums">
      Expires in {Math.floor(seconds / 60)}:{String(seconds % 60).padStart(2, "0")}
    </time>
  );
}

export function HeldCall({ call, position }: { call: ApprovalView; position: number }): ReactNode {
  const { isAdmin } = useViewer();
  const [reason = "", setReason] = useDraft<string>(`reason ${call.id}`);
  const [settledAt, setSettledAt] = useState<number>();
  useEffect(() => {
    const timer = setTimeout(() => setSettledAt(position), SETTLE_MS);
    return () => clearTimeout(timer);
  }, [position]);
  const deciding = useAction(async (decision: ApprovalDecision["decision"]) => {
    await api("PATCH", `/approvals/${call.id}`, { decision, reason: reason || undefined });
    setReason(undefined);
    toast(decision === "approve" ? "Approved. The call is on its way." : "Denied. The client has been told.");
  });
  const tool = revealInvisible(`${call.server}/${call.tool}`);
  return (
    <section aria-label={`Call to ${tool}`} className="min-w-0 rounded-lg border bg-surface">
      <div className="flex min-h-11 flex-wrap items-center gap-2 border-b px-4 py-1.5">
        <h3 className="min-w-0 font-mono text-xs font-medium wrap-anywhere">
          <RevealedText text={tool} />
        </h3>
        <EffectBadge effect={call.effect} />
        {INVISIBLE_MARK.test(call.argumentsText) && <Badge tone="bad">Invisible characters</Badge>}
        <TimeLeft until={call.expiresAt} />
      </div>
      <div className="grid grid-cols-1 content-start gap-4 p-4 lg:grid-cols-[2fr_3fr]">
        <div>
          <Facts
            facts={{
              Person: call.user ? <span className="font-medium">{call.user}</span> : "Nobody is named for this caller",
              Caller: call.caller.name !== call.user && call.caller.name,
              Client: call.client,
              Route: call.route,
              Does: call.description && <span className="line-clamp-4">{call.description}</span>,
            }}
          />
        </div>
        <div>
          <Section title="Arguments">
            <RevealedJson text={call.argumentsText} />
          </Section>
        </div>
      </div>
      <div className="flex flex-wrap items-center justify-end gap-2 border-t px-4 py-2.5">
        {!isAdmin && <p className="mr-auto text-muted">An admin has to approve this.</p>}
        <Input
          aria-label="Reason"
          placeholder="Reason for denying, optional"
          maxLength={500}
          value={reason}
          onChange={({ target }) => setReason(target.value)}
          className="sm:max-w-72"
        />
        <Button disabled={deciding.isPending} onClick={() => deciding.mutate("deny")}>
          Deny
        </Button>
        {isAdmin && (
          <Button
            variant="primary"
            disabled={deciding.isPending || settledAt !== position}
            onClick={() => deciding.mutate("approve")}
          >
            Approve
          </Button>
        )}
      </div>
    </section>
  );
}
