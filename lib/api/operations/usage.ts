import { confinementOf } from "@/lib/access/actor";
import { usageAsCsv } from "@/lib/activity/exports";
import { pageOf } from "@/lib/contracts/fields";
import {
  serverTraffic,
  toolRankings,
  toolUsage,
  totalsQuery,
  trafficMap,
  trafficQuery,
  trafficTotal,
  trafficView,
  usageQuery,
} from "@/lib/contracts/traffic";
import { unusedPage, unusedQuery, usageGrouping, usagePage, usagePageQuery } from "@/lib/contracts/usage";
import { csvResponse } from "../csv-response";
import { operation } from "../operation";
import { findUnused } from "../unused";

export const usageOperations = [
  operation({
    method: "GET",
    path: "/usage",
    summary: "Add up calls by person, caller, client, route, server, tool or time, the busiest first; a member's own",
    permission: "member",
    query: usagePageQuery,
    response: usagePage,
    run: ({ fleet, actor, query }) => fleet.usage.list({ ...query, userId: confinementOf(actor) }),
  }),
  operation({
    method: "GET",
    path: "/usage.csv",
    summary: "Export those sums as CSV",
    permission: "member",
    audit: "usage.export",
    query: usageGrouping,
    produces: "text/csv",
    run: ({ fleet, actor, query }) =>
      csvResponse(`usage-by-${query.by}.csv`, usageAsCsv(fleet.usage, { ...query, userId: confinementOf(actor) })),
  }),
  operation({
    method: "GET",
    path: "/usage/unused",
    summary: "List the tools, or the keys, with no call in a range of time",
    permission: "viewer",
    query: unusedQuery,
    response: unusedPage,
    run: ({ fleet, query }) => findUnused(fleet, query),
  }),
  operation({
    method: "GET",
    path: "/traffic",
    summary: "Get calls, errors and latency over time, and where the calls went",
    permission: "viewer",
    query: trafficQuery,
    response: trafficView,
    run: ({ fleet, query }) => fleet.traffic.overview(query.range),
  }),
  operation({
    method: "GET",
    path: "/traffic/rankings",
    summary: "Get the busiest and the failing tools",
    permission: "viewer",
    query: trafficQuery,
    response: toolRankings,
    run: ({ fleet, query }) => fleet.traffic.rankings(query.range),
  }),
  operation({
    method: "GET",
    path: "/traffic/tool",
    summary: "Get the use of one tool",
    permission: "viewer",
    query: usageQuery,
    response: toolUsage,
    run: ({ fleet, query }) => fleet.traffic.usage(query.range, query.server, query.tool),
  }),
  operation({
    method: "GET",
    path: "/traffic/map",
    summary: "Count the calls from each client to each route, and from each route to each server",
    permission: "viewer",
    query: trafficQuery,
    response: trafficMap,
    run: ({ fleet, query }) => fleet.traffic.map(query.range),
  }),
  operation({
    method: "GET",
    path: "/traffic/totals",
    summary: "Count the calls and errors of each server, or of each route",
    permission: "viewer",
    query: totalsQuery,
    response: pageOf(trafficTotal),
    run: async ({ fleet, query }) => ({ items: await fleet.traffic.totals(query.range, query.by), nextCursor: null }),
  }),
  operation({
    method: "GET",
    path: "/servers/{name}/traffic",
    summary: "Get a server's calls, errors and latency over time",
    permission: "viewer",
    query: trafficQuery,
    response: serverTraffic,
    run: ({ fleet, params, query }) =>
      fleet.traffic.ofServer(query.range, fleet.inventory.snapshot.serverNamed(params.name).name),
  }),
];
