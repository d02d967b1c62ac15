import { callDetail, callQuery, callSummary, sessionView, type Topic } from "@/lib/contracts/activity";
import { pageOf, pageQuery } from "@/lib/contracts/fields";
import { notFound } from "@/lib/contracts/problem";
import { eventResponse } from "../event-response";
import { operation, paginate } from "../operation";

const GATHER_MS = 250;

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
    path: "/events",
    summary: "Stream the names of the collections that change, as JSON lists",
    permission: "admin",
    produces: "text/event-stream",
    run: ({ fleet }) =>
      eventResponse<Topic[]>((sink) => {
        const changed = new Set<Topic>();
        return fleet.events.subscribe((topic) => {
          if (changed.size === 0) {
            setTimeout(() => {
              sink.send([...changed]);
              changed.clear();
            }, GATHER_MS);
          }
          changed.add(topic);
        });
      }),
  }),
];
