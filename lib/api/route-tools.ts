// A route's tools as the API shows them. Each piece of work is one server's, so a large route holds no call up.
import { CLIENTS, limitWarnings } from "@/lib/client-config/clients";
import { matcherFor } from "@/lib/contracts/matches-search";
import type { ListedTool, RouteTool, RouteToolQuery, RouteTotals, ToolSummary } from "@/lib/contracts/route";
import type { Entry } from "@/lib/mediator/catalog/entry";
import type { RouteCatalog } from "@/lib/mediator/catalog/route-catalog";
import type { Section } from "@/lib/mediator/catalog/section";
import { effectOf, keyOf } from "@/lib/protocol/catalog";
import { objectOf, stringifyJson, stringOf, type JsonObject } from "@/lib/protocol/json";
import { inputSchemaFaults } from "@/lib/protocol/refused-schemas";
import { inSlices, mapInSlices } from "@/lib/workers/slices";

export type ToolPlace = [section: Section, position: number];

const SHOWN_IDLE_RULES = 100;

export function measure(definition: JsonObject): ListedTool {
  return {
    name: keyOf("tools", definition),
    description: stringOf(definition.description) ?? "",
    hasRootUnion: ["anyOf", "oneOf", "allOf"].some((keyword) => keyword in objectOf(definition.inputSchema)),
    schemaFaults: inputSchemaFaults(objectOf(definition.inputSchema)),
    tokens: Math.ceil(Buffer.byteLength(stringifyJson(definition)) / 4),
  };
}

const views = new WeakMap<Entry, RouteTool>();

function viewEntry(entry: Entry): RouteTool {
  const view = views.get(entry) ?? {
    server: entry.server.name,
    tool: entry.ownName,
    enabled: entry.enabled,
    scopes: entry.scopes ?? [],
    approval: entry.needsApproval,
    effect: effectOf(entry.definition),
    withheld: entry.isWithheld,
    ruleFault: entry.argumentRules?.fault,
    ...measure(entry.definition),
  };
  views.set(entry, view);
  return view;
}

export function viewTool([section, position]: ToolPlace): RouteTool {
  return viewEntry(section.entries[position]!);
}

/** Withheld ones first. Only an admin is shown those, and the disabled. */
export async function findRouteTools(
  { tools }: RouteCatalog,
  { search = "", server }: RouteToolQuery,
  seesAll: boolean,
): Promise<ToolPlace[]> {
  const [withheld, others]: [ToolPlace[], ToolPlace[]] = [[], []];
  const matches = matcherFor(search);
  for await (const section of inSlices(tools.sections)) {
    const { candidates, rules } = section.input;
    if (server && section.input.server.name !== server) continue;
    candidates.items.forEach(({ name, isWithheld }, at) => {
      const { enabled = true, description = stringOf(candidates.definitions[at]!.description) } =
        rules?.get(name) ?? {};
      if ((seesAll || (enabled && !isWithheld)) && (!search || matches(section.names[at], name, description)))
        (isWithheld ? withheld : others).push([section, at]);
    });
  }
  return withheld.concat(others);
}

function idleRulesIn({ input: { server, candidates, rules } }: Section): string[] {
  const listed = rules && new Set(candidates.items.map(({ name }) => name));
  return [...(rules?.keys() ?? [])].filter((tool) => !listed!.has(tool)).map((tool) => `${server.name}/${tool}`);
}

function totalsOf(tools: ListedTool[]): ToolSummary["listed"] {
  return { tools: tools.length, tokens: tools.reduce((sum, { tokens }) => sum + tokens, 0) };
}

const enabledViews = new WeakMap<Section, RouteTool[]>();

function enabledIn(section: Section): RouteTool[] {
  if (!enabledViews.has(section))
    enabledViews.set(
      section,
      section.entries.filter(({ enabled, isWithheld }) => enabled && !isWithheld).map(viewEntry),
    );
  return enabledViews.get(section)!;
}

/** In `search` mode a client loads two tools, however many it can reach. */
export async function routeTotalsOf({ route, tools, listing }: RouteCatalog): Promise<RouteTotals> {
  const parts = await mapInSlices(tools.sections, (section) => totalsOf(enabledIn(section)));
  const sum = (field: "tools" | "tokens"): number => parts.reduce((all, part) => all + part[field], 0);
  const tokens = totalsOf(listing.ownTools.map(measure)).tokens + (route.mode === "search" ? 0 : sum("tokens"));
  return { slug: route.slug, tools: sum("tools"), tokens };
}

export async function summarizeTools({ route, tools, listing }: RouteCatalog, seesAll: boolean): Promise<ToolSummary> {
  const enabled = ([] as RouteTool[]).concat(...(await mapInSlices(tools.sections, enabledIn)));
  const listed = (route.mode === "search" ? ([] as ListedTool[]) : enabled).concat(listing.ownTools.map(measure));
  const warnings = await mapInSlices(CLIENTS, (one) => [one.id, limitWarnings(one, route.slug, listed)] as const);
  const idleRules = seesAll ? (await mapInSlices(tools.sections, idleRulesIn)).flat() : [];
  return {
    total: seesAll ? tools.sections.reduce((sum, { input }) => sum + input.candidates.items.length, 0) : enabled.length,
    enabled: totalsOf(enabled),
    listed: totalsOf(listed),
    idleRules: idleRules.slice(0, SHOWN_IDLE_RULES),
    warnings: Object.fromEntries(warnings.filter(([, texts]) => texts.length > 0)),
  };
}
