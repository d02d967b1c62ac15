"use client";

import { FileDiff, ShieldCheck } from "lucide-react";
import type { ReactNode } from "react";
import { useItems, usePending } from "@/components/data/queries";
import { useUrlState } from "@/components/data/use-url-state";
import { useViewer } from "@/components/data/viewer";
import { ChangeList } from "@/components/guards/change-list";
import { Counted } from "@/components/ui/badge";
import { ButtonLink } from "@/components/ui/button";
import { Tabs } from "@/components/ui/choice-bar";
import { Empty } from "@/components/ui/empty";
import { Loaded } from "@/components/ui/loaded";
import { Card, Page } from "@/components/ui/page";
import type { ApprovalView } from "@/lib/contracts/approval";
import { HeldCall } from "./held-call";

const NO_CHANGES = (
  <Card>
    <Empty icon={FileDiff} title="No definition is waiting">
      With review switched on in a server&apos;s Changes tab, its new and changed tools wait here.
    </Empty>
  </Card>
);

function HeldCalls(): ReactNode {
  const { isAdmin } = useViewer();
  const calls = useItems<ApprovalView>("/approvals", ["approvals"]);
  const empty = (
    <Card>
      <Empty icon={ShieldCheck} title="No call is waiting">
        {isAdmin
          ? "Switch Approval on for a tool of a route, and each of its calls waits here for you."
          : "Your calls to tools that need an admin's approval show here while they wait."}
      </Empty>
    </Card>
  );
  return (
    <Loaded query={calls} empty={empty}>
      {(all) => all.map((call, at) => <HeldCall key={call.id} call={call} position={at} />)}
    </Loaded>
  );
}

export default function ApprovalsPage(): ReactNode {
  const { isAdmin } = useViewer();
  const [get, set] = useUrlState();
  const { calls, changes } = usePending();
  const tab = (get("tab") || (calls === 0 && changes > 0 ? "changes" : "calls")) === "changes" ? "changes" : "calls";
  const tabs = {
    calls: <Counted count={calls}>Calls</Counted>,
    changes: <Counted count={changes}>Definitions</Counted>,
  };
  return (
    <Page
      title="Approvals"
      description="Nothing here reaches a server or a client until a person says so."
      actions={isAdmin && <ButtonLink href="/settings?tab=notifications">Expiry and webhook</ButtonLink>}
    >
      {isAdmin ? (
        <Tabs label="Approvals" options={tabs} value={tab} onChange={(next) => set({ tab: next })}>
          {tab === "calls" ? <HeldCalls /> : <ChangeList empty={NO_CHANGES} />}
        </Tabs>
      ) : (
        <HeldCalls />
      )}
    </Page>
  );
}
