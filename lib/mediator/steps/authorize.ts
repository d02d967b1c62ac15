import { ErrorCode, failure } from "@/lib/protocol/errors";
import { missingScopes, type Caller } from "@/lib/protocol/exchange";
import { stringOf } from "@/lib/protocol/json";
import type { Failure } from "@/lib/protocol/messages";
import { deny, invalidParams, type CallStep } from "../call";
import type { Entry } from "../catalog/entry";
import { refuseName } from "../find-named";

/** `name` is the one that the caller used. */
export function refusalOf(caller: Caller, entry: Entry, name: string): Failure | undefined {
  if (!entry.enabled) return invalidParams(`Unknown ${entry.kind}: ${name} is disabled on this route.`);
  const missing = missingScopes(caller, entry.scopes);
  return missing.length > 0
    ? failure(ErrorCode.forbidden, `The tool ${name} needs the scope ${missing.join(" and ")}.`)
    : undefined;
}

/** Refuses a tool that is switched off, or whose scopes the caller lacks. */
export const authorize: CallStep = (call, next) => {
  const { entry } = call.target;
  const refusal = entry && refusalOf(call.context.peer.caller, entry, stringOf(call.params.name) ?? entry.name);
  return refusal ? deny(call, refuseName(call, refusal)) : next(call);
};
