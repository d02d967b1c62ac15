import type { CallContext } from "@/lib/protocol/exchange";

export interface RunningCall {
  context: CallContext;
  startedAt: number;
  /** Questions of the server that the client has not answered yet. */
  openQuestions: number;
}

/** A server gets to calls that were sent together in the order of sending. */
const BURST_MS = 50;

/** Anonymous sessions may be different people, so each counts as a party of its own. */
export function partyOf({ peer }: CallContext): string {
  return peer.caller.kind === "anonymous" ? peer.id : peer.caller.id;
}

/**
 * Finds the call behind a message that does not name one, among calls in the order of sending.
 * It never guesses between callers. `lateParties` gave up on calls that the server may still be running.
 */
export function attribute<Call extends RunningCall>(
  calls: Call[],
  lateParties: string[],
): Call | "ambiguous" | undefined {
  if (calls.length === 0) return undefined;
  if (new Set([...calls.map(({ context }) => partyOf(context)), ...lateParties]).size > 1) return "ambiguous";

  const unblocked = calls.filter(({ openQuestions }) => openQuestions === 0);
  const candidates = unblocked.length > 0 ? unblocked : calls;
  const newest = candidates.at(-1)!.startedAt;
  return candidates.find(({ startedAt }) => newest - startedAt <= BURST_MS);
}
