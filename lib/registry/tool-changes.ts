// What another version changes in a server's definitions, and what that means for the routes' rules.
import type { AffectedRule, DefinitionDiff } from "@/lib/contracts/install";
import { definitionsOf, isSame, type Definition, type Definitions } from "@/lib/guards/review/definitions";
import { diffText } from "@/lib/guards/review/diff-text";
import type { Route, Server } from "@/lib/inventory/records";
import { effectOf } from "@/lib/protocol/catalog";
import { objectOf, stringifyJson } from "@/lib/protocol/json";
import { ArgumentRules } from "@/lib/argument-rules/argument-rules";

export interface Change {
  before: Definition | undefined;
  after: Definition | undefined;
}

export function changesBetween(before: Definitions, after: Definitions): Change[] {
  const [from, to] = [definitionsOf(before), definitionsOf(after)];
  return [...new Set([...from.keys(), ...to.keys()])]
    .map((place) => ({ before: from.get(place), after: to.get(place) }))
    .filter((change) => !isSame(change.before, change.after));
}

export function viewChange({ before, after }: Change): DefinitionDiff {
  const { kind, name } = (after ?? before)!;
  const diff = diffText(before ? stringifyJson(before.value) : null, after ? stringifyJson(after.value) : null);
  return { kind, name, change: before && after ? "changed" : after ? "added" : "removed", diff };
}

function effectsOn(route: Route, server: Server, { before, after }: Change): string[] {
  const rules = route.rules.get(server.id);
  const rule = rules?.get((after ?? before)!.name);
  const [was, is] = [before, after].map((one) => one !== undefined && effectOf(objectOf(one.value)) === "destructive");
  const isHeldByMark = route.holdDestructive && rule?.approval === undefined && rule?.enabled !== false;
  const hasSwitchedOff = [...(rules?.values() ?? [])].some(({ enabled }) => enabled === false);
  const fault = rule && after && new ArgumentRules(rule, objectOf(objectOf(after.value).inputSchema)).fault;
  if (fault) return [`${fault} Its calls will be refused until the rule is mended.`];
  return [
    rule && !after && "The tool is gone, so its rule no longer applies. If it was renamed, the new name has no rule.",
    rule && !before && "The rule that was kept for this name applies to the new tool.",
    rule &&
      before &&
      after &&
      (rule.description
        ? "The tool has changed, but the route's own description stays."
        : "The tool has changed, and keeps its rule."),
    !rule && !before && hasSwitchedOff && "It will be on, although the route switches other tools of this server off.",
    isHeldByMark && is && !was && "It is marked as destructive, so its calls will be held for approval.",
    isHeldByMark && was && after && !is && "It is no longer marked as destructive, so its calls will not be held.",
  ].filter((effect) => typeof effect === "string");
}

export function affectedRules(routes: Route[], server: Server, changes: Change[]): AffectedRule[] {
  const ofTools = changes.filter(({ before, after }) => (after ?? before)!.kind === "tool");
  return routes.flatMap((route) =>
    ofTools.flatMap((change) => {
      const effect = effectsOn(route, server, change).join(" ");
      return effect ? { route: route.slug, tool: (change.after ?? change.before)!.name, effect } : [];
    }),
  );
}
