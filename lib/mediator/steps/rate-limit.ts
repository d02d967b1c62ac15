import { limitKeyOf } from "@/lib/protocol/exchange";
import { CALL_METHODS } from "@/lib/protocol/revisions";
import { deny, type Call, type CallStep } from "../call";
import type { StepParts } from "../parts";

/** Holds each caller to the route's `rateLimit`. It comes first, so that calls of unknown tools count too. */
export function rateLimit({ guards }: Pick<StepParts, "guards">): CallStep<Call> {
  return (call, next) => {
    const { id, rateLimit: limit } = call.routeCatalog.route;
    if (!limit || !CALL_METHODS.has(call.method)) return next(call);
    const taking = guards.rateLimits.take(id, limit, limitKeyOf(call.context.peer.caller));
    return taking.then((refusal) => (refusal ? deny(call, refusal) : next(call)));
  };
}
