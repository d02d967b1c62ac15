import type { WebhookEvent } from "@/lib/alerts/webhooks";
import type { CallApproval } from "@/lib/contracts/activity";
import type { ApprovalView } from "@/lib/contracts/approval";

function outcomeOf({ ending, by }: CallApproval): string {
  return ending === "expired" ? "expired undecided" : `was ${ending}${by ? ` by ${by}` : ""}`;
}

/** The arguments stay in the console: they may hold secrets, and the receiver is often a chat room. */
export function eventOfApproval(view: ApprovalView, approval?: CallApproval): WebhookEvent {
  const { id, route, server, tool, caller, user, client, createdAt, expiresAt } = view;
  const call = `The call of ${user ?? caller.name} to ${server}/${tool} on ${route}`;
  return {
    type: `approval.${approval?.ending ?? "requested"}`,
    text: `${call} ${approval ? outcomeOf(approval) : "is waiting for approval"}.`,
    path: "/approvals",
    data: { id, route, server, tool, caller, user, client, createdAt, expiresAt, decidedBy: approval?.by ?? undefined },
  };
}
