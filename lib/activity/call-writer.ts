import type { CallRecord } from "./call-record";
import { storable } from "./storable";

/**
 * Where the log's batches go. A batch is written whole or not at all, in order, and one at a time.
 * After a failure, the next batch begins with the same calls.
 */
export interface CallWriter {
  write(calls: CallRecord[]): Promise<void>;
}

export const CALL_COLUMNS = [
  "startedAt",
  "durationMs",
  "route",
  "server",
  "method",
  "tool",
  "name",
  "status",
  "errorCode",
  "error",
  "callerId",
  "callerName",
  "userId",
  "client",
  "sessionId",
  "arguments",
  "result",
  "truncated",
  "userEmail",
  "resultBytes",
  "heldMs",
  "details",
] as const satisfies ReadonlyArray<keyof CallRecord>;

/** How JSON spells NUL and half a surrogate pair. */
const UNSTORABLE = /\\u(0000|d)/;

/** A JSON array of rows, each an array in the order of `CALL_COLUMNS`. */
export function toJsonRows(calls: CallRecord[]): string {
  const rows = calls.map((call) => CALL_COLUMNS.map((column) => call[column]));
  const json = JSON.stringify(rows);
  // One look at the whole costs far less than cleaning every value.
  return UNSTORABLE.test(json) ? JSON.stringify(rows.map((row) => row.map(storable))) : json;
}
