import {
  playgroundAnswer,
  playgroundOutcome,
  playgroundRequest,
  type PlaygroundEvent,
} from "@/lib/contracts/playground";
import { Cancellation } from "@/lib/protocol/cancellation";
import { eventResponse } from "../event-response";
import { operation } from "../operation";

const GIVEN_UP = "cancelled in the console";

export const playgroundOperations = [
  operation({
    method: "POST",
    path: "/playground",
    summary: "Make a call; with Accept: text/event-stream, progress and questions are streamed, and closing cancels",
    permission: "admin",
    body: playgroundRequest,
    response: playgroundOutcome,
    produces: "text/event-stream",
    run({ fleet: { playground }, admin: { caller }, body, request }) {
      const route = playground.routeFor(body);
      const cancellation = new Cancellation();
      request.signal.addEventListener("abort", () => cancellation.cancel(GIVEN_UP));
      if (!request.headers.get("accept")?.includes("text/event-stream"))
        return playground.run(route, body, caller, cancellation, undefined);

      return eventResponse<PlaygroundEvent>((sink) => {
        void playground.run(route, body, caller, cancellation, sink.send).then((outcome) => {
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
    permission: "admin",
    body: playgroundAnswer,
    run: ({ fleet, admin, params, body }) => fleet.playground.answer(params.id, admin.caller, body),
  }),
];
