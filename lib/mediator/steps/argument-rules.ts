import type { Verdict } from "@/lib/argument-rules/argument-rules";
import type { Outcome } from "@/lib/protocol/messages";
import { toolError } from "@/lib/protocol/tool-results";
import { deny, type CallStep, type Forward, type ResolvedCall } from "../call";
import type { StepParts } from "../parts";

function follow(verdict: Verdict, call: ResolvedCall, next: Forward): Outcome | Promise<Outcome> {
  // A tool's error reaches the model, which can then correct itself.
  if (verdict.refusal !== undefined)
    return deny(call, { result: toolError(`The call was not made. ${verdict.refusal}`) });
  const { target, notes, serverParams } = call;
  notes.sentArguments = verdict.arguments;
  if (verdict.set.length > 0) notes.rules = { setArguments: verdict.set };
  return next({
    ...call,
    serverParams: { ...serverParams, arguments: verdict.arguments },
    target: verdict.isHeld ? { ...target, entry: { ...target.entry!, needsApproval: true } } : target,
  });
}

/** Fixes, fills in and constrains a tool's arguments, and marks the call for approval if they meet its condition. */
export function argumentRules({ argumentJudge }: Pick<StepParts, "argumentJudge">): CallStep {
  return (call, next) => {
    const rules = call.target.entry?.argumentRules;
    if (!rules || call.method !== "tools/call") return next(call);
    const judging = argumentJudge.judge(rules, call.params.arguments ?? {}, call.notes.caller.email);
    return judging instanceof Promise
      ? judging.then((verdict) => follow(verdict, { ...call, hasWaited: true }, next))
      : follow(judging, call, next);
  };
}
