import type { LoggedArguments } from "@/lib/activity/call-history";
import { ArgumentRules, type Verdict } from "@/lib/argument-rules/argument-rules";
import { listedSchema } from "@/lib/argument-rules/listed-schema";
import { settleArgumentRules } from "@/lib/argument-rules/settle";
import { pageOf } from "@/lib/contracts/fields";
import { MASK } from "@/lib/contracts/mask";
import { notFound } from "@/lib/contracts/problem";
import { ruleFault, ruleTrial, ruleTrialInput, type RuleFault, type TrialEffect } from "@/lib/contracts/rules";
import type { Route } from "@/lib/inventory/records";
import { canonicalJson, objectOf, parseJson, stringifyJson } from "@/lib/protocol/json";
import { LIMITS } from "@/lib/contracts/limits";
import { mapInSlices } from "@/lib/workers/slices";
import type { Fleet } from "../fleet";
import { operation } from "../operation";
import { effectOf } from "@/lib/protocol/catalog";

const TRIED_CALLS = 200;

/** Undefined unless the log has them whole: it cuts large arguments, and masks secret ones. */
function wholeArguments(logged: LoggedArguments | undefined, { given: rules }: ArgumentRules): unknown {
  if (!logged?.json || (logged.truncated && logged.json.length > LIMITS.payloadChars / 2)) return undefined;
  const given = parseJson(logged.json);
  return Object.keys(rules.arguments ?? {}).some((name) => objectOf(given)[name] === MASK) ? undefined : given;
}

function describeVerdict(verdict: Verdict, given: unknown): TrialEffect | undefined {
  if (verdict.refusal !== undefined) return { effect: "refused", reason: verdict.refusal };
  if (verdict.isHeld) return { effect: "held", reason: "It meets the condition." };
  const changed = verdict.set.filter(
    (name) => canonicalJson([verdict.arguments[name]]) !== canonicalJson([objectOf(given)[name]]),
  );
  const reason = changed.map((name) => `${name} would be ${stringifyJson(verdict.arguments[name])}.`).join(" ");
  return reason ? { effect: "changed", reason } : undefined;
}

function faultsOn({ mediator }: Fleet, route: Route): RuleFault[] {
  const isRuled = (id: string): boolean =>
    [...(route.rules.get(id)?.values() ?? [])].some((rule) => rule.arguments ?? rule.approvalWhen);
  const entries = route.serverIds
    .filter(isRuled)
    .flatMap((id) => mediator.routeCatalogs.forConsole(route).tools.sectionOf(id)?.listed ?? []);
  return entries.flatMap(({ server, ownName: tool, argumentRules }) =>
    argumentRules?.fault ? { route: route.slug, server: server.name, tool, fault: argumentRules.fault } : [],
  );
}

export const ruleOperations = [
  operation({
    method: "POST",
    path: "/routes/{slug}/rule-trials",
    summary: "Try rules on arguments against a tool's logged calls; nothing is saved or called",
    permission: "admin",
    audit: false,
    body: ruleTrialInput,
    response: ruleTrial,
    async run({ fleet, actor, params, body: { server, tool, example, ...patch } }) {
      const { inventory, mediator, history, argumentJudge } = fleet;
      const route = inventory.snapshot.routeNamed(params.slug);
      const section = mediator.routeCatalogs
        .forConsole(route)
        .tools.sectionOf(inventory.snapshot.serverNamed(server).id);
      const entry = section?.entries.find(({ ownName }) => ownName === tool);
      if (!entry) throw notFound("tool", `${server}/${tool}`);
      const rules = new ArgumentRules(
        settleArgumentRules(undefined, patch, ""),
        objectOf(entry.ownDefinition.inputSchema),
      );
      const logged = await history.list({ route: route.slug, server, tool, limit: TRIED_CALLS });
      const own = logged.items.filter((call) => call.method === "tools/call" && call.tool === tool);
      const sent = await history.argumentsOf(own.map(({ id }) => id));
      const read = await mapInSlices(own, (call) => ({ ...call, given: wholeArguments(sent.get(call.id), rules) }));
      const calls = read.filter(({ given }) => given != null);
      const items = await mapInSlices(calls, async ({ id, startedAt, user, caller, given }) => {
        const effect = describeVerdict(await argumentJudge.judge(rules, given, user ?? undefined), given);
        return effect ? [{ id, startedAt, caller: user ?? caller.name, ...effect }] : [];
      });
      return {
        ...{ tried: calls.length, skipped: own.length - calls.length, items: items.flat() },
        example:
          (example && describeVerdict(await argumentJudge.judge(rules, example, actor.caller.email), example)) ?? null,
        isDestructive: effectOf(entry.definition) === "destructive",
        ownSchema: rules.inputSchema,
        listedSchema: listedSchema(rules.inputSchema, rules.given.arguments ?? {}),
      };
    },
  }),
  operation({
    method: "GET",
    path: "/rule-faults",
    summary: "List the tools whose calls are refused, because a rule is about an argument that they do not take",
    permission: "viewer",
    response: pageOf(ruleFault),
    async run({ fleet }) {
      const faults = await mapInSlices(fleet.inventory.snapshot.routes.values(), (route) => faultsOn(fleet, route));
      return { items: faults.flat(), nextCursor: null };
    },
  }),
];
