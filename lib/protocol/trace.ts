// How a trace travels with a call. Only lib/telemetry knows OpenTelemetry.
import type { Greeting } from "./catalog";
import type { JsonObject } from "./json";
import type { Outcome } from "./messages";
import { withMeta, withoutMeta } from "./revisions";

/** W3C Trace Context. The names are the same in `_meta` and as HTTP headers. */
export const TRACE_FIELDS = ["traceparent", "tracestate"] as const;
export type Carried = Partial<Record<(typeof TRACE_FIELDS)[number], string>>;

/** One request to a server. */
export interface Hop {
  readonly carried: Carried;
  end(outcome: Outcome): void;
  /** No answer came. */
  fail(error: unknown): void;
}

export interface CallTrace {
  beginHop(method: string, transport: Greeting["transport"], requestId?: number): Hop;
}

/** Both fields are replaced, since a `tracestate` belongs to the `traceparent` that it came with. */
export function withTrace(params: JsonObject, carried: Carried): JsonObject {
  return withMeta(withoutMeta(params, TRACE_FIELDS), carried);
}

export function endsWith(hop: Hop, answer: Promise<Outcome>): Promise<Outcome> {
  answer.then(
    (outcome) => hop.end(outcome),
    (error: unknown) => hop.fail(error),
  );
  return answer;
}
