import type { Webhooks } from "@/lib/alerts/webhooks";
import { GATEWAY_ACTOR, type AuditEntry, type AuditTrail } from "@/lib/activity/audit-trail";
import type { CallApproval } from "@/lib/contracts/activity";
import type { ApprovalDecision, ApprovalView } from "@/lib/contracts/approval";
import { revealInvisible } from "@/lib/contracts/invisible";
import { LIMITS } from "@/lib/contracts/limits";
import type { Cancellation } from "@/lib/protocol/cancellation";
import { CANCELLED, ErrorCode, failure } from "@/lib/protocol/errors";
import { stringifyJson } from "@/lib/protocol/json";
import type { Outcome } from "@/lib/protocol/messages";
import { toolError } from "@/lib/protocol/tool-results";
import type { Inventory } from "@/lib/inventory/inventory";
import type { EventBus } from "@/lib/store/event-bus";
import { newSortedId } from "@/lib/store/tokens";
import { eventOfApproval } from "./approval-events";

export interface ApprovalRequest {
  subject: Omit<ApprovalView, "id" | "argumentsText" | "createdAt" | "expiresAt">;
  /** Whose share of the bound it takes. */
  limitKey: string;
  /** The person behind the caller, who may see it and deny it. */
  userId: string | undefined;
  cancellation: Cancellation;
  isAttended: (() => boolean) | undefined;
}

/** Without a refusal, the call may go on. Without an approval, it was never held. */
interface Verdict {
  refusal?: Outcome;
  approval?: CallApproval;
}

interface Held extends Pick<ApprovalRequest, "limitKey" | "userId"> {
  view: ApprovalView;
  end(ending: CallApproval["ending"], refusal?: Outcome, by?: string): void;
}

interface Parts {
  inventory: Inventory;
  audit: AuditTrail;
  webhooks: Webhooks;
  events: EventBus;
}

const RESUME_SECONDS = 5;
const ABANDONED = failure(
  ErrorCode.cancelled,
  "The client was away while this call waited for approval, so it was not run.",
);
const EXPIRED = { result: toolError("Nobody approved this call in time, so it was not run.") };
const STOPPING = failure(ErrorCode.shuttingDown, "MCP Fleet is shutting down; the call was not approved or run.");
const TOO_MANY = failure(ErrorCode.limitExceeded, "Too many calls are waiting for approval; this one was not run.");
const TOO_LARGE = failure(
  ErrorCode.limitExceeded,
  `This call needs approval, and its arguments are above the ${LIMITS.approvalChars} characters that can be shown.`,
);

/** The arguments may hold secrets, so they stay out. */
export function describeForAudit({
  id,
  route,
  server,
  tool,
  caller,
  user,
  client,
}: ApprovalView): Pick<AuditEntry, "target" | "details"> {
  return { target: `${server}/${tool}`, details: { id, route, caller: caller.name, ...(user && { user }), client } };
}

/** The calls that wait for a person. An approval releases the very call that was held, so it cannot cover another. */
export class Approvals {
  readonly #held = new Map<string, Held>();
  #closed = false;

  constructor(private readonly parts: Parts) {}

  /** Oldest first. With a user, only the calls made for them. */
  list(userId?: string): ApprovalView[] {
    return [...this.#held.values()].filter((one) => !userId || one.userId === userId).map(({ view }) => view);
  }

  /** `waiting` is called if it is in fact held. */
  hold(request: ApprovalRequest, waiting: () => void): Promise<Verdict> {
    const { subject, limitKey, userId, cancellation, isAttended } = request;
    const { inventory, audit, webhooks, events } = this.parts;
    const json = stringifyJson(subject.arguments, 2);
    const refusal = cancellation.cancelled ? CANCELLED : this.#refuse(limitKey, json);
    if (refusal) return Promise.resolve({ refusal });

    const timeoutMs = inventory.snapshot.policy.approvals.timeoutSeconds * 1000;
    const view: ApprovalView = {
      id: newSortedId(),
      ...subject,
      argumentsText: revealInvisible(json),
      createdAt: new Date().toISOString(),
      expiresAt: new Date(Date.now() + timeoutMs).toISOString(),
    };
    return new Promise((resolve) => {
      const end: Held["end"] = (ending, answer, by) => {
        if (!this.#held.delete(view.id)) return;
        clearTimeout(timer);
        clearInterval(watch);
        events.emit("approvals");
        const approval = { ending, by: by ?? null };
        webhooks.send("approvals", eventOfApproval(view, approval));
        resolve({ refusal: answer, approval });
      };
      const timer = setTimeout(() => {
        void audit.record({ actor: GATEWAY_ACTOR, action: "approval.expire", ...describeForAudit(view) });
        end("expired", EXPIRED);
      }, timeoutMs);
      // A client that has gone may well call again, and approving both would run the tool twice.
      let secondsAway = 0;
      const watch = setInterval(() => {
        secondsAway = isAttended?.() === false ? secondsAway + 1 : 0;
        if (secondsAway >= RESUME_SECONDS) end("cancelled", ABANDONED);
      }, 1000);
      this.#held.set(view.id, { view, limitKey, userId, end });
      events.emit("approvals");
      webhooks.send("approvals", eventOfApproval(view));
      waiting();
      cancellation.onCancel(() => end("cancelled", CANCELLED));
    });
  }

  /** Gives nothing if no such call is held, or it is not this user's. */
  decide(id: string, { decision, reason }: ApprovalDecision, by: string, userId?: string): ApprovalView | undefined {
    const held = this.#held.get(id);
    if (!held || (userId && held.userId !== userId)) return undefined;

    const denial = `A person denied this call, so it was not run.${reason ? ` Their reason: ${reason}` : ""}`;
    if (decision === "approve") held.end("approved", undefined, by);
    else held.end("denied", { result: toolError(denial) }, by);
    return held.view;
  }

  /** Nobody can decide during a shutdown, so the clients need not wait it out. */
  close(): void {
    this.#closed = true;
    for (const held of this.#held.values()) held.end("cancelled", STOPPING);
  }

  /** Past half of the bound, a caller gets one place, so that a few cannot take them all. */
  #refuse(limitKey: string, json: string): Outcome | undefined {
    if (this.#closed) return STOPPING;
    if (json.length > LIMITS.approvalChars) return TOO_LARGE;
    const { size } = this.#held;
    const own = [...this.#held.values()].filter((one) => one.limitKey === limitKey).length;
    const share = size >= LIMITS.approvals ? 0 : size >= LIMITS.approvals / 2 ? 1 : LIMITS.approvalsPerCaller;
    return own >= share ? TOO_MANY : undefined;
  }
}
