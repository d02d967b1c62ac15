import type { CallCaps } from "@/lib/guards/call-caps";
import { limitKeyOf } from "@/lib/protocol/exchange";
import type { Outcome } from "@/lib/protocol/messages";
import { CALL_METHODS } from "@/lib/protocol/revisions";
import type { CallStep, Forward, ResolvedCall } from "../call";
import type { StepParts } from "../parts";
import { WaitNotice } from "../wait-notice";

async function inTurn(caps: CallCaps, call: ResolvedCall, next: Forward): Promise<Outcome> {
  const [{ context, params }, { server }] = [call, call.target];
  const notice = new WaitNotice(context, params);
  const queuedAt = performance.now();
  const place = await caps.enter(server, limitKeyOf(context.peer.caller), context.cancellation, () =>
    notice.start(`Waiting for a free place at ${server.name}.`),
  );
  notice.stop();
  call.notes.queuedMs += performance.now() - queuedAt;
  if (place.error) return place;
  try {
    return await next({ ...call, context: notice.onward(), hasWaited: true });
  } finally {
    place.release();
  }
}

/** Keeps a server to its `maxCalls`. It follows approval, so that a held call takes no place. */
export function capacity({ guards }: Pick<StepParts, "guards">): CallStep {
  return (call, next) =>
    call.target.server.maxCalls !== null && CALL_METHODS.has(call.method)
      ? inTurn(guards.caps, call, next)
      : next(call);
}
