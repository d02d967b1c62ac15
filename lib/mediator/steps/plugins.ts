import { deny, type CallStep } from "../call";
import type { StepParts } from "../parts";

/** Asks the plugins' `beforeCall` listeners, any of which may refuse. */
export function plugins({ watcher }: Pick<StepParts, "watcher">): CallStep {
  return (call, next) => {
    const asking = watcher.before(call);
    if (!asking) return next(call);
    const askedAt = performance.now();
    return asking.then((refusal) => {
      call.notes.pluginsMs += performance.now() - askedAt;
      return refusal ? deny(call, refusal) : next({ ...call, hasWaited: true });
    });
  };
}
