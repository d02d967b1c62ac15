import {
  playgroundAnswer,
  playgroundOutcome,
  playgroundRequest,
  type PlaygroundEvent,
  type PlaygroundOutcome,
} from "@/lib/contracts/playground";
import { Problem } from "@/lib/contracts/problem";
import { Cancellation } from "@/lib/protocol/cancellation";
import { eventResponse } from "../event-response";
import { operation } from "../operation";
import { routeFor, whenAccessEnds } from "../own-things";
import type { Watcher } from "../playground/playground";

const GIVEN_UP = "cancelled in the console";

export const playgroundOperations = [
  operation({
    method: "POST",
    path: "/playground",
    summary: "Make a call; with Accept: text/event-stream, progress and questions are streamed, and closing cancels",
    permission: "member",
    // Calls are in the call log.
    audit: false,
    body: playgroundRequest,
    response: playgroundOutcome,
    produces: "text/event-stream",
    run({ fleet, actor, body, request }) {
      if (body.server && !actor.isAdmin)
        throw new Problem("forbidden", "Only an admin may call a server directly. Name a route.");
      const route = body.route ? routeFor(fleet, actor, body.route) : fleet.playground.routeTo(body.server!);
      const cancellation = new Cancellation();
      const run = (watcher: Watcher): Promise<PlaygroundOutcome> =>
        fleet.playground
          .run(route, body, actor.caller, cancellation, watcher)
          .finally(whenAccessEnds(fleet, actor, () => cancellation.cancel("Access to the route has ended."), route));
      request.signal.addEventListener("abort", () => cancellation.cancel(GIVEN_UP));
      if (!request.headers.get("accept")?.includes("text/event-stream")) return run(undefined);

      return eventResponse<PlaygroundEvent>((sink) => {
        void run(sink.send).then((outcome) => {
          sink.send({ type: "outcome", ...outcome });
          sink.end();
        });
        return () => cancellation.cancel(GIVEN_UP);
      });
    },
  }),
  operation({
    method: "POST",
    path: "/playground/answers/{id}",
    summary: "Answer a question that a streamed call has put",
    permission: "member",
    audit: false,
    body: playgroundAnswer,
    run: ({ fleet, actor, params, body }) => fleet.playground.answer(params.id, actor.caller, body),
  }),
];
