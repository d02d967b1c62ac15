import { pageOf, pageQuery } from "@/lib/contracts/fields";
import { fieldProblem } from "@/lib/contracts/problem";
import {
  listedTool,
  routeInput,
  routePatch,
  routeToolPage,
  routeToolQuery,
  routeTotals,
  routeView,
  toolSummary,
  type RoutePatch,
  type RouteView,
} from "@/lib/contracts/route";
import type { Route } from "@/lib/inventory/records";
import { namedSettings, settleRoute } from "@/lib/inventory/route-settings";
import { createRoute, deleteRoute, updateRoute } from "@/lib/inventory/routes";
import { mapInSlices } from "@/lib/workers/slices";
import type { Fleet } from "../fleet";
import { operation } from "../operation";
import { mapPage, paginate, streamPage } from "../paging";
import { routeFor, seesRoute } from "../own-things";
import { findRouteTools, measure, routeTotalsOf, summarizeTools, viewTool } from "../route-tools";

function viewRoute({ inventory: { snapshot } }: Fleet, route: Route, baseUrl: string): RouteView {
  const { slug } = route;
  return {
    slug,
    url: `${baseUrl}/mcp/${slug}`,
    isolatesSessions: snapshot.serversOf(route).some(({ isolation }) => isolation === "session"),
    ...namedSettings(route, snapshot),
    createdAt: route.createdAt.toISOString(),
    updatedAt: route.updatedAt.toISOString(),
  };
}

/** A rename must not take the name that clients know another enabled tool by. */
function refuseTakenNames({ inventory, mediator }: Fleet, slug: string, patch: RoutePatch, saved?: Route): void {
  const renames = Object.entries(patch.tools ?? {}).filter(([, rule]) => rule?.name);
  if (renames.length === 0) return;
  const { serversByName } = inventory.snapshot;
  const settings = settleRoute(slug, patch, serversByName, saved);
  const { tools } = mediator.routeCatalogs.forConsole({
    // Apart from the saved route's, whose catalog must stay as it is.
    id: `unruled:${saved?.id}`,
    createdAt: new Date(),
    updatedAt: new Date(),
    ...settings,
    rules: new Map(),
  });
  for (const [key, rule] of renames) {
    const holder = tools.get(rule!.name!);
    const holderRule = holder && settings.rules.get(holder.server.id)?.get(holder.ownName);
    if (holder && !holderRule?.name && holderRule?.enabled !== false) {
      throw fieldProblem(
        `tools.${key}.name`,
        `${holder.server.name}/${holder.ownName} already has this name.`,
        "conflict",
      );
    }
  }
}

export const routeOperations = [
  operation({
    method: "GET",
    path: "/routes",
    summary: "List routes by slug; a member's own",
    permission: "member",
    query: pageQuery,
    response: pageOf(routeView),
    run: ({ fleet, actor, query, baseUrl }) =>
      mapPage(
        paginate(
          [...fleet.inventory.snapshot.routes.values()].filter((route) => seesRoute(actor, route)),
          query,
          ({ slug }) => slug,
        ),
        (route) => viewRoute(fleet, route, baseUrl),
      ),
  }),
  operation({
    method: "POST",
    path: "/routes",
    summary: "Create a route",
    permission: "admin",
    body: routeInput,
    response: routeView,
    status: 201,
    async run({ fleet, body, baseUrl }) {
      refuseTakenNames(fleet, body.slug, body);
      await fleet.inventory.write((writer) => createRoute(writer, body));
      return viewRoute(fleet, fleet.inventory.snapshot.routeNamed(body.slug), baseUrl);
    },
  }),
  operation({
    method: "GET",
    path: "/routes/{slug}",
    summary: "Get a route",
    permission: "member",
    response: routeView,
    run: ({ fleet, actor, params, baseUrl }) => viewRoute(fleet, routeFor(fleet, actor, params.slug), baseUrl),
  }),
  operation({
    method: "PATCH",
    path: "/routes/{slug}",
    summary: "Edit a route; connected clients are told at once",
    permission: "admin",
    body: routePatch,
    response: routeView,
    async run({ fleet, params, body, baseUrl }) {
      refuseTakenNames(fleet, params.slug, body, fleet.inventory.snapshot.routeNamed(params.slug));
      await fleet.inventory.write((writer) => updateRoute(writer, params.slug, body));
      return viewRoute(fleet, fleet.inventory.snapshot.routeNamed(body.slug ?? params.slug), baseUrl);
    },
  }),
  operation({
    method: "DELETE",
    path: "/routes/{slug}",
    summary: "Delete a route, and end its sessions",
    permission: "admin",
    run: ({ fleet, params }) => fleet.inventory.write((writer) => deleteRoute(writer, params.slug)),
  }),
  operation({
    method: "GET",
    path: "/routes/{slug}/tools",
    summary: "List a route's tools under the names that clients see; for an admin, disabled and withheld ones too",
    permission: "member",
    query: routeToolQuery,
    response: routeToolPage,
    async run({ fleet, actor, params, query }) {
      const routeCatalog = fleet.mediator.routeCatalogs.forConsole(routeFor(fleet, actor, params.slug));
      const found = await findRouteTools(routeCatalog, query, actor.seesAll);
      const [from, to] = [Number(query.cursor ?? 0), Number(query.cursor ?? 0) + (query.limit ?? Infinity)];
      const page = {
        items: found.slice(from, to),
        nextCursor: to < found.length ? String(to) : null,
        total: found.length,
      };
      return streamPage(page, viewTool);
    },
  }),
  operation({
    method: "GET",
    path: "/routes/{slug}/tool-summary",
    summary: "Count a route's tools and their tokens, and tell which clients would not take them all",
    permission: "member",
    response: toolSummary,
    run: ({ fleet, actor, params }) =>
      summarizeTools(fleet.mediator.routeCatalogs.forConsole(routeFor(fleet, actor, params.slug)), actor.seesAll),
  }),
  operation({
    method: "GET",
    path: "/route-totals",
    summary: "Count each route's enabled tools, and the tokens that a client loads; a member's own",
    permission: "member",
    response: pageOf(routeTotals),
    async run({ fleet: { inventory, mediator }, actor }) {
      const routes = [...inventory.snapshot.routes.values()].filter((route) => seesRoute(actor, route));
      const items = await mapInSlices(routes, (route) => routeTotalsOf(mediator.routeCatalogs.forConsole(route)));
      return { items, nextCursor: null };
    },
  }),
  operation({
    method: "GET",
    path: "/routes/{slug}/listed-tools",
    summary: "List what a client loads of a route's tools; in `search` mode, the two that stand in for the rest",
    permission: "member",
    response: pageOf(listedTool),
    async run({ fleet, actor, params }) {
      const items = await fleet.mediator.routeCatalogs.forConsole(routeFor(fleet, actor, params.slug)).list("tools");
      return streamPage({ items, nextCursor: null }, measure);
    },
  }),
];
