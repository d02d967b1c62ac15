// The database gives rows as one text and a worker formats them, so the serving thread makes no object for a row.
import { raw } from "@/lib/store/sql";
import { WorkerPool } from "@/lib/workers/worker-pool";
import { PERSON, type Selection } from "./call-blocks";
import { HIDDEN_ERROR, type CallHistory } from "./call-history";
import { csvHeader } from "./csv";
import type * as Worker from "./csv.worker";
import type { Usage, UsageSelection } from "./usage";

const formatter = new WorkerPool<typeof Worker>("csv", { threads: 1, heapMb: 512, idleMs: 5000 });

/** New columns go at the end, where they disturb no program that counts. */
const CALL_COLUMNS = {
  time: '"startedAt"',
  status: `CASE "status" WHEN 'denied' THEN 'error' ELSE "status" END`,
  duration_ms: '"durationMs"',
  route: '"route"',
  server: '"server"',
  method: '"method"',
  tool: '"tool"',
  caller: '"callerName"',
  client: '"client"',
  error_code: '"errorCode"',
  error: '"error"',
  user: PERSON,
  denied: `CASE "status" WHEN 'denied' THEN 1 ELSE 0 END`,
  held_ms: 'coalesce("heldMs", 0)',
  result_bytes: '"resultBytes"',
};

const USAGE_COLUMNS = {
  calls: '"calls"',
  errors: '"errors"',
  denied: '"denied"',
  mean_ms: 'round(CAST("totalMs" / "calls" AS NUMERIC), 2)',
  max_ms: 'round(CAST("maxMs" AS NUMERIC), 2)',
  result_bytes: '"totalBytes"',
  max_result_bytes: '"maxBytes"',
};

/** The matching calls, newest first. */
export async function* callsAsCsv(history: CallHistory, filter: Selection): AsyncGenerator<string> {
  yield csvHeader(Object.keys(CALL_COLUMNS));
  const columns = filter.hidesPayloads
    ? { ...CALL_COLUMNS, error: `CASE WHEN "error" IS NOT NULL THEN '${HIDDEN_ERROR}' END` }
    : CALL_COLUMNS;
  for await (const json of history.pagesAsJson(filter, raw(Object.values(columns).join(", "))))
    yield await formatter.run("format", json, true);
}

export async function* usageAsCsv(usage: Usage, selection: UsageSelection): AsyncGenerator<string> {
  const { by } = selection;
  const columns = { [by]: '"name"', ...(by === "caller" && { user: '"user"' }), ...USAGE_COLUMNS };
  const json = await usage.asJson(selection, raw(Object.values(columns).join(", ")));
  yield csvHeader(Object.keys(columns));
  yield await formatter.run("format", json, by === "hour" || by === "day");
}
