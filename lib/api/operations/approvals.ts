import type { Actor } from "@/lib/access/actor";
import { approvalDecision, approvalView, decidedApproval, pendingView } from "@/lib/contracts/approval";
import { pageOf, pageQuery } from "@/lib/contracts/fields";
import { Problem } from "@/lib/contracts/problem";
import { describeForAudit } from "@/lib/guards/approvals/approvals";
import { operation } from "../operation";
import { paginate } from "../paging";

const GONE = new Problem("not_found", "No such call is waiting. It may have been decided, cancelled or have expired.");

/** A held call shows its arguments, so a viewer, who has none of their own, sees none. */
const holderOf = ({ isAdmin, user, caller }: Actor): string | undefined =>
  isAdmin ? undefined : (user?.id ?? caller.id);

const sum = (counts: number[]): number => counts.reduce((a, b) => a + b, 0);

export const approvalOperations = [
  operation({
    method: "GET",
    path: "/approvals",
    summary: "List the calls that wait for approval, oldest first; a member's own",
    permission: "member",
    query: pageQuery,
    response: pageOf(approvalView),
    run: async ({ fleet, actor, query }) =>
      paginate((await fleet.allNodes.approvals(holderOf(actor))).flat(), query, ({ id }) => id),
  }),
  operation({
    method: "GET",
    path: "/approvals/{id}",
    summary: "Get a call that waits for approval",
    permission: "member",
    response: approvalView,
    async run({ fleet, actor, params }) {
      const [view] = (await fleet.allNodes.approvals(holderOf(actor), params.id)).flat();
      if (!view) throw GONE;
      return view;
    },
  }),
  operation({
    method: "PATCH",
    path: "/approvals/{id}",
    summary: "Approve or deny a held call; a member may deny their own",
    permission: "member",
    body: approvalDecision,
    response: decidedApproval,
    audit: "approval.decide",
    async run({ fleet, actor, params, body, audit }) {
      if (body.decision === "approve" && !actor.isAdmin)
        throw new Problem("forbidden", "Only an admin may approve a call.");
      const answers = await fleet.allNodes.decide(params.id, body, holderOf(actor), actor.caller.name);
      const view = answers.find(Boolean);
      if (!view && answers.length < fleet.peers.count)
        throw new Problem("unavailable", "A node did not answer. If the call is still listed, decide it again.");
      if (!view) throw GONE;
      const { target, details } = describeForAudit(view);
      audit.note({
        action: `approval.${body.decision}`,
        target,
        details: { ...details, ...(body.reason && { reason: body.reason }) },
      });
      return { ...view, decision: body.decision };
    },
  }),
  operation({
    method: "GET",
    path: "/pending",
    summary: "Count what waits for a person",
    permission: "member",
    response: pendingView,
    run: async ({ fleet: { guards, allNodes }, actor }) => ({
      calls: sum(await allNodes.countApprovals(holderOf(actor))),
      changes: actor.isAdmin ? sum([...guards.review.pendingCounts.values()]) : 0,
    }),
  }),
];
