import { confinementOf, type Actor } from "@/lib/access/actor";
import type { CallView } from "@/lib/activity/call-history";
import { callsAsCsv } from "@/lib/activity/exports";
import {
  callDetail,
  callFilter,
  callQuery,
  callSummary,
  sessionView,
  type SessionView,
  type Topic,
} from "@/lib/contracts/activity";
import { pageOf, pageQuery } from "@/lib/contracts/fields";
import { notFound } from "@/lib/contracts/problem";
import { csvResponse } from "../csv-response";
import { eventResponse } from "../event-response";
import { sessionOrder } from "../cluster-queries";
import type { Fleet } from "../fleet";
import { operation } from "../operation";
import { paginate } from "../paging";
import { whenAccessEnds } from "../own-things";

const GATHER_MS = 250;
/** A page reads its data just before it opens the stream, and must not miss what changed in between. */
const LOOK_BACK_MS = 3000;

function viewOf(actor: Actor): CallView {
  return { userId: confinementOf(actor), hidesPayloads: actor.role === "viewer" || undefined };
}

async function sessionFor({ allNodes }: Fleet, actor: Actor, id: string): Promise<SessionView> {
  const [session] = (await allNodes.session(id, confinementOf(actor))).flat();
  if (!session) throw notFound("session", id);
  return session;
}

export const activityOperations = [
  operation({
    method: "GET",
    path: "/sessions",
    summary: "List live sessions, oldest first; a member's own",
    permission: "member",
    query: pageQuery,
    response: pageOf(sessionView),
    run: async ({ fleet, actor, query }) =>
      paginate((await fleet.allNodes.sessions(confinementOf(actor), query)).flat(), query, sessionOrder),
  }),
  operation({
    method: "GET",
    path: "/sessions/{id}",
    summary: "Get a session",
    permission: "member",
    response: sessionView,
    run: ({ fleet, actor, params }) => sessionFor(fleet, actor, params.id),
  }),
  operation({
    method: "DELETE",
    path: "/sessions/{id}",
    summary: "End a session, and cancel its calls",
    permission: "member",
    async run({ fleet, actor, params, audit }) {
      const { id, route, caller } = await sessionFor(fleet, actor, params.id);
      audit.note({ target: caller.name, details: { route } });
      const reason = actor.isAdmin ? "An admin ended the session." : "Its user ended the session.";
      await fleet.allNodes.endSession(id, reason);
    },
  }),
  operation({
    method: "GET",
    path: "/calls",
    summary: "List calls, newest first; a member's own",
    permission: "member",
    query: callQuery,
    response: pageOf(callSummary),
    run: ({ fleet, actor, query }) => fleet.history.list({ ...query, ...viewOf(actor) }),
  }),
  operation({
    method: "GET",
    path: "/calls/{id}",
    summary: "Get a call with its arguments and result; for a viewer, without them",
    permission: "member",
    response: callDetail,
    run: ({ fleet, actor, params }) => fleet.history.get(params.id, viewOf(actor)),
  }),
  operation({
    method: "GET",
    path: "/calls.csv",
    summary: "Export calls as CSV, without arguments and results",
    permission: "member",
    audit: "call.export",
    query: callFilter,
    produces: "text/csv",
    run: ({ fleet, actor, query }) =>
      csvResponse("calls.csv", callsAsCsv(fleet.history, { ...query, ...viewOf(actor) })),
  }),
  operation({
    method: "GET",
    path: "/events",
    summary: "Stream the names of the collections that change, as JSON lists",
    permission: "member",
    produces: "text/event-stream",
    run: ({ fleet, actor }) =>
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
        const stops = [fleet.events.watch(note), whenAccessEnds(fleet, actor, sink.end)];
        return () => stops.forEach((stop) => stop());
      }),
  }),
];
