import { catalogView, entryPage, entryQuery } from "@/lib/contracts/catalog";
import { EMPTY_LISTS } from "@/lib/protocol/catalog";
import { operation } from "../operation";

export const catalogOperations = [
  operation({
    method: "GET",
    path: "/tools",
    summary: "Search the tools, prompts and resources of all servers",
    permission: "admin",
    query: entryQuery,
    response: entryPage,
    run({ fleet, query: { search = "", server, kind, limit, cursor } }) {
      const found = fleet.search
        .find(search)
        .filter((one) => (!server || one.server === server) && (!kind || one.kind === kind));
      const [from, to] = [Number(cursor ?? 0), Number(cursor ?? 0) + limit];
      const items = found
        .slice(from, to)
        .map((one) => ({
          server: one.server,
          kind: one.kind,
          name: one.name,
          description: one.description,
          effect: one.effect,
        }));
      return { items, nextCursor: to < found.length ? String(to) : null, total: found.length };
    },
  }),
  operation({
    method: "GET",
    path: "/servers/{name}/catalog",
    summary: "Get what a server offers",
    permission: "admin",
    response: catalogView,
    run: ({ fleet, params }) =>
      fleet.catalogs.get(fleet.registry.snapshot.serverNamed(params.name).id)?.lists ?? EMPTY_LISTS,
  }),
  operation({
    method: "GET",
    path: "/routes/{slug}/catalog",
    summary: "Get what a route offers",
    permission: "admin",
    response: catalogView,
    run: ({ fleet, params }) => fleet.mediator.offers.forConsole(fleet.registry.snapshot.routeNamed(params.slug)).lists,
  }),
];
