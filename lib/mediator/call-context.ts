import type { CallContext } from "@/lib/protocol/exchange";

/** The same context, whose notifications go through `notify`. Its methods may live on a prototype, so it is not spread. */
export function withNotify(context: CallContext, notify: CallContext["notify"]): CallContext {
  const { peer, profile, cancellation, logLevel, retriesWithInput, isAttended, trace } = context;
  const ask: CallContext["ask"] = (method, params, withdrawn) => context.ask(method, params, withdrawn);
  return { peer, profile, cancellation, logLevel, retriesWithInput, isAttended, trace, ask, notify };
}
