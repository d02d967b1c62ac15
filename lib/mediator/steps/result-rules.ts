import type { ResultRules } from "@/lib/contracts/rules";
import { appUriOf, isVisibleTo } from "@/lib/protocol/apps";
import { limitKeyOf } from "@/lib/protocol/exchange";
import type { Outcome } from "@/lib/protocol/messages";
import type { Next } from "@/lib/protocol/steps";
import { newId } from "@/lib/store/tokens";
import type { Call, CallStep } from "../call";
import { withNotify } from "../call-context";
import type { StepParts } from "../parts";
import { READ_RESULT, readResult } from "../results/read-result";

type Parts = Pick<StepParts, "resultFilter" | "results" | "resources">;

const WITH_TOOL_RESULT = new Set(["tools/call", "tasks/result", "tasks/get"]);
const MASKED = new Set([...WITH_TOOL_RESULT, "tasks/list", "resources/read", "prompts/get"]);

const ownerOf = ({ notes, routeCatalog }: Call): string => `${routeCatalog.route.id} ${limitKeyOf(notes.caller)}`;

async function filtered(
  parts: Parts,
  call: Call,
  { maxTokens, redact }: ResultRules,
  next: Next<Call, Outcome>,
): Promise<Outcome> {
  const [{ resultFilter, results, resources }, { context, method, notes }] = [parts, call];
  if (redact.length > 0) await resultFilter.prepare();
  const notifyMasked: typeof context.notify = (name, params) => {
    const masked = params && resultFilter.maskNotification(params, redact);
    if (masked || !params) context.notify(name, masked);
  };
  const outcome = await next(redact.length > 0 ? { ...call, context: withNotify(context, notifyMasked) } : call);
  // Without a target it is our own answer. A skill's file must match its digest.
  if ((!notes.target && method !== "tasks/list") || notes.isDenied || resources.readsSkill(call)) return outcome;

  const tool = notes.target?.entry?.definition ?? {};
  const isCut = WITH_TOOL_RESULT.has(method) && isVisibleTo("model", tool);
  const filtering = {
    redact,
    maxTokens: isCut ? maxTokens : null,
    keepsStructure: appUriOf(tool) !== undefined,
    id: newId(),
  };
  const { effects, whole, ...done } = await resultFilter.filter(outcome, filtering);
  if (whole !== undefined) results.keep(ownerOf(call), filtering.id, whole);
  if (effects.cut ?? effects.masked) notes.rules = { ...notes.rules, ...effects };
  return done.outcome;
}

/** Masks and cuts what a server answers, and answers `read_result`. */
export function resultRules(parts: Parts): CallStep<Call> {
  return (call, next) => {
    const rules = call.routeCatalog.route.results;
    if (!rules || !MASKED.has(call.method)) return next(call);
    if (!rules.maxTokens || call.method !== "tools/call" || call.params.name !== READ_RESULT)
      return filtered(parts, call, rules, next);
    return readResult(call.params.arguments, (id) => parts.results.read(ownerOf(call), id), rules.maxTokens).then(
      (result) => ({ result }),
    );
  };
}
