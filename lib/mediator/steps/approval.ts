import { effectOf } from "@/lib/protocol/catalog";
import { limitKeyOf, personOf } from "@/lib/protocol/exchange";
import { stringOf } from "@/lib/protocol/json";
import type { Outcome } from "@/lib/protocol/messages";
import { deny, type CallStep, type Forward, type ResolvedCall } from "../call";
import type { Entry } from "../catalog/entry";
import type { StepParts } from "../parts";
import { WaitNotice } from "../wait-notice";

const SHOWN_CHARS = 2000;

/** What makes two requests the same call. */
function identityOf({ context, routeCatalog, target, serverParams }: ResolvedCall): unknown {
  return [
    context.peer.caller.id,
    routeCatalog.route.id,
    target.server.id,
    target.ownName,
    serverParams.arguments ?? {},
  ];
}

async function hold(
  guards: StepParts["guards"],
  call: ResolvedCall,
  entry: Entry,
  notice: WaitNotice,
): Promise<Outcome | undefined> {
  const { serverParams, routeCatalog, context } = call;
  const { caller, clientInfo } = context.peer;
  const subject = {
    route: routeCatalog.route.slug,
    server: entry.server.name,
    tool: entry.ownName,
    name: entry.name,
    description: stringOf(entry.definition.description)?.slice(0, SHOWN_CHARS) ?? "",
    effect: effectOf(entry.definition),
    arguments: serverParams.arguments ?? {},
    caller: { id: caller.id, name: caller.name },
    user: personOf(caller),
    client: stringOf(clientInfo.name)?.slice(0, 300) ?? "unknown",
  };
  const { cancellation, isAttended } = context;
  const request = { subject, limitKey: limitKeyOf(caller), userId: caller.userId, cancellation, isAttended };
  const heldAt = performance.now();
  const { refusal, approval } = await guards.approvals.hold(request, () =>
    notice.start("Waiting for a person to approve this call."),
  );
  notice.stop();
  call.notes.heldMs = performance.now() - heldAt;
  call.notes.approval = approval;
  return refusal && approval?.ending !== "cancelled" ? deny(call, refusal) : refusal;
}

async function whenApproved(
  guards: StepParts["guards"],
  call: ResolvedCall,
  entry: Entry,
  next: Forward,
): Promise<Outcome> {
  const [{ continuations }, { params, context }] = [guards, call];
  const notice = new WaitNotice(context, params);
  const isRetry = params.requestState !== undefined || params.inputResponses !== undefined;
  const isApproved = isRetry && continuations.claim(identityOf(call), params.requestState);
  const refusal = isApproved ? undefined : await hold(guards, call, entry, notice);
  if (refusal) return refusal;
  const outcome = await next({ ...call, context: notice.onward(), hasWaited: true });
  if (outcome.result?.resultType === "input_required")
    continuations.expect(identityOf(call), outcome.result.requestState);
  return outcome;
}

/** Holds a call until a person approves it, where a rule or `holdDestructive` says so. */
export function approval({ guards }: Pick<StepParts, "guards">): CallStep {
  return (call, next) => {
    const { entry } = call.target;
    return entry?.needsApproval ? whenApproved(guards, call, entry, next) : next(call);
  };
}
