// Applies an edit to a tool's rules on arguments, and refuses rules that could not hold.
import { fieldProblem } from "@/lib/contracts/problem";
import type { ToolRulePatch } from "@/lib/contracts/route";
import type { ArgumentRule } from "@/lib/contracts/rules";
import { stringifyJson } from "@/lib/protocol/json";
import { ArgumentRules, type RuleSet } from "./argument-rules";
import { CALLER_EMAIL, namesCaller } from "./caller-values";
import { obstacleToFolder } from "./folders";
import { obstacleIn } from "./validator";

const MOST_ARGUMENTS = 100;

function obstacleInText(value: unknown, mayNameCaller: boolean): string | undefined {
  const text = stringifyJson(value ?? null);
  if (text !== JSON.stringify(value ?? null)) return "An integer this long cannot be kept exactly.";
  const unknown = /\$\{caller[^}"]*\}?/.exec(mayNameCaller ? text.replaceAll(CALLER_EMAIL, "") : text)?.[0];
  return unknown && `${unknown} is not known here. A fixed value, a default and a folder may hold ${CALLER_EMAIL}.`;
}

function obstaclesIn(name: string, rule: ArgumentRule): Record<string, string | undefined> {
  const own = {
    fixed: obstacleInText(rule.fixed, true),
    default: obstacleInText(rule.default, true),
    within: obstacleInText(rule.within, true) ?? rule.within?.map(obstacleToFolder).find(Boolean),
    schema: rule.schema && (obstacleInText(rule.schema, false) ?? obstacleIn(rule.schema)),
  };
  if (Object.values(own).some(Boolean) || rule.default === undefined || namesCaller(rule)) return own;
  const { refusal } = new ArgumentRules({ arguments: { [name]: rule } }, {}).judge({}, undefined);
  return { default: refusal && `The default breaks its own rule: ${refusal}` };
}

/** `field` begins the paths in an error. */
export function settleArgumentRules(
  saved: RuleSet | undefined,
  patch: Pick<ToolRulePatch, keyof RuleSet>,
  field: string,
): RuleSet {
  const { approvalWhen = saved?.approvalWhen } = patch;
  const obstacle = patch.approvalWhen && (obstacleInText(approvalWhen, false) ?? obstacleIn(patch.approvalWhen));
  if (obstacle) throw fieldProblem(`${field}approvalWhen`, obstacle);

  const rules = new Map(Object.entries((patch.arguments !== null && saved?.arguments) || {}));
  for (const [name, change] of Object.entries(patch.arguments ?? {})) {
    const fields = Object.entries(change ? { ...rules.get(name), ...change } : {}).filter(([, value]) => value != null);
    const rule = Object.fromEntries(fields) as ArgumentRule;
    const [part, text] = Object.entries(obstaclesIn(name, rule)).find(([, one]) => one) ?? [];
    if (text) throw fieldProblem(`${field}arguments.${name}.${part}`, text);
    if (fields.length > 0) rules.set(name, rule);
    else rules.delete(name);
  }
  if (rules.size > MOST_ARGUMENTS)
    throw fieldProblem(`${field}arguments`, `At most ${MOST_ARGUMENTS} arguments can have a rule.`);
  return { arguments: rules.size > 0 ? Object.fromEntries(rules) : undefined, approvalWhen: approvalWhen ?? undefined };
}
