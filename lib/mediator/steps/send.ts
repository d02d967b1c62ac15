import type { Outcome } from "@/lib/protocol/messages";
import type { Next } from "@/lib/protocol/steps";
import { Connection } from "@/lib/upstream/connections/connection";
import type { ReviewedCall } from "../call";
import { connectionTo } from "../connection-to";
import type { StepParts } from "../parts";

/** Sends the call on the caller's connection, which opens if need be. */
export function send({ supervisor }: Pick<StepParts, "supervisor">): Next<ReviewedCall, Outcome> {
  return ({ method, serverParams: params, context, target: { server, entry }, notes, checkLists }) => {
    const connection = connectionTo(supervisor, server, context.peer, context.profile, notes.workspace, notes.caller);
    const tool = entry?.kind === "tool" ? entry.ownDefinition : undefined;
    if (!(connection instanceof Connection)) return connection;
    notes.secrets = connection.secrets;
    if (connection.isOpen) return connection.request({ method, params, tool }, context, checkLists);
    const askedAt = performance.now();
    // Also called at the end, for a connection that never opens.
    const noteOpening = (): void => void (notes.connectMs ||= performance.now() - askedAt);
    return connection.request({ method, params, tool }, context, checkLists, noteOpening).finally(noteOpening);
  };
}
