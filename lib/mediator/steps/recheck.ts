import { isDeepStrictEqual } from "node:util";
import { mostScopesOf } from "@/lib/inventory/caller-scopes";
import { CANCELLED, ErrorCode, failure } from "@/lib/protocol/errors";
import { missingScopes } from "@/lib/protocol/exchange";
import { deny, type CallStep } from "../call";
import { findNamed } from "../find-named";
import type { StepParts } from "../parts";
import { refusalOf } from "./authorize";
import type { Entry } from "../catalog/entry";

const CHANGED = failure(
  ErrorCode.serverUnavailable,
  "The route or the key changed while this call waited, so it was not run.",
);

/** A rule that an admin set while the call waited holds for it too. */
export function recheck({ inventory, routeCatalogs, supervisor }: StepParts): CallStep {
  return (call, next) => {
    if (!call.hasWaited) return next(call);
    const { method, params, context, target: before } = call;
    const [{ snapshot }, { caller }] = [inventory, context.peer];
    if (context.cancellation.cancelled) return CANCELLED;
    // The console's direct way to a server is a route that is not saved.
    const { route: was } = call.routeCatalog;
    const route = was.slug ? snapshot.routes.get(was.id) : was;
    if (!route?.serverIds.includes(before.server.id)) return deny(call, CHANGED);
    if (method !== "tools/call" && method !== "prompts/get") return next(call);

    const now = routeCatalogs.forPeer(route, context.peer, context.profile);
    const { target, refusal } = findNamed(supervisor, now, method === "tools/call" ? "tool" : "prompt", params.name);
    if (refusal) return refusal;
    const { entry } = target;
    const forbidden = entry && refusalOf(caller, entry, String(params.name));
    if (forbidden) return deny(call, forbidden);
    if (missingScopes({ scopes: mostScopesOf(snapshot, caller) }, entry?.scopes).length > 0) return deny(call, CHANGED);
    const isElsewhere = target.server.id !== before.server.id || target.ownName !== before.ownName;
    const rulesOf = (one: Entry | undefined): unknown => [one?.argumentRules?.given, one?.argumentRules?.fault];
    if (!isDeepStrictEqual(rulesOf(entry), rulesOf(before.entry))) return deny(call, CHANGED);
    if (isElsewhere || (entry?.needsApproval && !before.entry?.needsApproval)) return deny(call, CHANGED);
    return next({ ...call, target: { ...before, entry } });
  };
}
