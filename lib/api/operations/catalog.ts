import { catalogQuery, catalogView, entryDetail, entryName, entryPage, entryQuery } from "@/lib/contracts/catalog";
import type { EntryDetail, EntrySummary } from "@/lib/contracts/catalog";
import { notFound } from "@/lib/contracts/problem";
import { adviseOn } from "@/lib/inventory/advice";
import { summarize } from "@/lib/inventory/catalog-search";
import type { Server } from "@/lib/inventory/records";
import type { RouteCatalog } from "@/lib/mediator/catalog/route-catalog";
import { EMPTY_LISTS, keyOf, type ListKind } from "@/lib/protocol/catalog";
import type { JsonObject } from "@/lib/protocol/json";
import { mapInSlices } from "@/lib/workers/slices";
import { catalogResponse } from "../catalog-response";
import type { Fleet } from "../fleet";
import { operation } from "../operation";
import { routeFor } from "../own-things";
import { streamPage } from "../paging";

/** A tool that reads almost like another is among the best matches for that one's words. */
const COMPARED_TOOLS = 50;

function* withFindableTools(routeCatalog: RouteCatalog, kind: ListKind): Iterable<JsonObject[]> {
  if (kind === "tools") yield routeCatalog.listing.ownTools;
  if (kind === "tools" || kind === "prompts") for (const one of routeCatalog[kind].sections) yield one.definitions;
  else yield* routeCatalog.resources.exposed(kind);
}

async function routesOffering(
  { inventory, mediator }: Fleet,
  server: Server,
  { kind, name }: EntrySummary,
): Promise<EntryDetail["routes"]> {
  const found = await mapInSlices(inventory.snapshot.routesWith(server), (route) => {
    const routeCatalog = mediator.routeCatalogs.forConsole(route);
    if (kind !== "tools" && kind !== "prompts")
      return { slug: route.slug, name: routeCatalog.resources.expose(server, name), enabled: true };
    const entry = routeCatalog[kind].sectionOf(server.id)?.entries.find((one) => one.ownName === name);
    return entry && !entry.isWithheld ? { slug: route.slug, name: entry.name, enabled: entry.enabled } : [];
  });
  return found.flat();
}

async function adviceOn({ search }: Fleet, own: EntrySummary, definition: JsonObject): Promise<string[]> {
  if (own.kind !== "tools") return [];
  const { items } = await search.find({ search: `${own.name} ${own.description}`, kind: "tools" }, COMPARED_TOOLS);
  return adviseOn(
    own,
    definition,
    items.filter(({ server, name }) => server !== own.server || name !== own.name),
  );
}

export const catalogOperations = [
  operation({
    method: "GET",
    path: "/tools",
    summary: "Search the tools, prompts and resources of all servers",
    permission: "viewer",
    query: entryQuery,
    response: entryPage,
    async run({ fleet, query: { limit, cursor, ...filter } }) {
      const [from, to] = [Number(cursor ?? 0), Number(cursor ?? 0) + limit];
      const { items, total } = await fleet.search.find(filter, limit, from);
      const page = { items, nextCursor: to < total ? String(to) : null, total };
      return streamPage(page, (one) => one);
    },
  }),
  operation({
    method: "GET",
    path: "/tools/entry",
    summary: "Get one tool, prompt or resource, with its routes and advice on its definition",
    permission: "viewer",
    query: entryName,
    response: entryDetail,
    async run({ fleet, query: { server: serverName, kind, name } }) {
      const server = fleet.inventory.snapshot.serverNamed(serverName);
      const definition = fleet.catalogs.get(server.id)?.lists[kind].find((one) => keyOf(kind, one) === name);
      if (!definition) throw notFound("entry", name);
      const own = summarize(serverName, kind, definition);
      const [routes, advice] = [await routesOffering(fleet, server, own), await adviceOn(fleet, own, definition)];
      return { ...own, definition, routes, advice };
    },
  }),
  operation({
    method: "GET",
    path: "/servers/{name}/catalog",
    summary: "Get what a server offers",
    permission: "viewer",
    query: catalogQuery,
    response: catalogView,
    run({ fleet, params, query }) {
      const lists = fleet.catalogs.get(fleet.inventory.snapshot.serverNamed(params.name).id)?.lists ?? EMPTY_LISTS;
      return catalogResponse((kind) => [lists[kind]], query);
    },
  }),
  operation({
    method: "GET",
    path: "/routes/{slug}/catalog",
    summary: "Get what a route offers; in `search` mode, also the tools that search can find",
    permission: "member",
    query: catalogQuery,
    response: catalogView,
    run({ fleet, actor, params, query }) {
      const routeCatalog = fleet.mediator.routeCatalogs.forConsole(routeFor(fleet, actor, params.slug));
      return catalogResponse((kind) => withFindableTools(routeCatalog, kind), query);
    },
  }),
];
