import { Readable } from "node:stream";
import { callsAsCsv } from "@/lib/activity/calls-csv";
import { callDetail, callFilter, callQuery, callSummary, sessionView, type Topic } from "@/lib/contracts/activity";
import { pageOf, pageQuery } from "@/lib/contracts/fields";
import { notFound } from "@/lib/contracts/problem";
import { toolRankings, toolUsage, trafficQuery, trafficView, usageQuery } from "@/lib/contracts/traffic";
import { eventResponse } from "../event-response";
import { operation, paginate } from "../operation";

const GATHER_MS = 250;
/** A page reads its data just before it opens the stream, and must not miss what changed in between. */
const LOOK_BACK_MS = 3000;

export const activityOperations = [
  operation({
    method: "GET",
    path: "/sessions",
    summary: "List live sessions, oldest first",
    permission: "admin",
    query: pageQuery,
    response: pageOf(sessionView),
    run: ({ fleet, query }) => paginate(fleet.sessions.list(), query, ({ startedAt, id }) => startedAt + id),
  }),
  operation({
    method: "GET",
    path: "/sessions/{id}",
    summary: "Get a session",
    permission: "admin",
    response: sessionView,
    run({ fleet, params }) {
      const session = fleet.sessions.list().find(({ id }) => id === params.id);
      if (!session) throw notFound("session", params.id);
      return session;
    },
  }),
  operation({
    method: "DELETE",
    path: "/sessions/{id}",
    summary: "End a session, and cancel its calls",
    permission: "admin",
    async run({ fleet, params }) {
      if (!(await fleet.sessions.end(params.id, "An admin ended the session."))) throw notFound("session", params.id);
    },
  }),
  operation({
    method: "GET",
    path: "/calls",
    summary: "List calls, newest first",
    permission: "admin",
    query: callQuery,
    response: pageOf(callSummary),
    run: ({ fleet, query }) => fleet.history.list(query),
  }),
  operation({
    method: "GET",
    path: "/calls/{id}",
    summary: "Get a call with its arguments and result",
    permission: "admin",
    response: callDetail,
    run: ({ fleet, params }) => fleet.history.get(params.id),
  }),
  operation({
    method: "GET",
    path: "/calls.csv",
    summary: "Export calls as CSV, without arguments and results",
    permission: "admin",
    query: callFilter,
    produces: "text/csv",
    run({ fleet, query }) {
      const body = Readable.toWeb(Readable.from(callsAsCsv(fleet.history, query), { objectMode: false }));
      const headers = {
        "content-type": "text/csv; charset=utf-8",
        "content-disposition": 'attachment; filename="calls.csv"',
      };
      return new Response(body as ReadableStream, { headers });
    },
  }),
  operation({
    method: "GET",
    path: "/traffic",
    summary: "Get calls, errors and latency over time, and where the calls went",
    permission: "admin",
    query: trafficQuery,
    response: trafficView,
    run: ({ fleet, query }) => fleet.traffic.overview(query.range),
  }),
  operation({
    method: "GET",
    path: "/traffic/rankings",
    summary: "Get the busiest and the failing tools",
    permission: "admin",
    query: trafficQuery,
    response: toolRankings,
    run: ({ fleet, query }) => fleet.traffic.rankings(query.range),
  }),
  operation({
    method: "GET",
    path: "/traffic/tool",
    summary: "Get the use of one tool",
    permission: "admin",
    query: usageQuery,
    response: toolUsage,
    run: ({ fleet, query }) => fleet.traffic.usage(query.range, query.server, query.tool),
  }),
  operation({
    method: "GET",
    path: "/events",
    summary: "Stream the names of the collections that change, as JSON lists",
    permission: "admin",
    produces: "text/event-stream",
    run: ({ fleet }) =>
      eventResponse<Topic[]>((sink) => {
        const changed = new Set<Topic>();
        const note = (topic: Topic): void => {
          if (changed.size === 0) {
            setTimeout(() => {
              sink.send([...changed]);
              changed.clear();
            }, GATHER_MS);
          }
          changed.add(topic);
        };
        fleet.events.changedSince(Date.now() - LOOK_BACK_MS).forEach(note);
        return fleet.events.subscribe(note);
      }),
  }),
];
