import type { CallDetails, CallRecord } from "@/lib/activity/call-record";
import { capturePayload } from "@/lib/activity/payloads";
import { personOf } from "@/lib/protocol/exchange";
import { listOf, objectOf, sizeAsJson, stringOf, without } from "@/lib/protocol/json";
import type { Outcome } from "@/lib/protocol/messages";
import { redactorFor } from "@/lib/inventory/redaction";
import type { ServerLogs } from "@/lib/upstream/server-logs";
import type { AnsweredCall, AnswerStep } from "../call";
import { statusOf } from "../call-status";
import type { StepParts } from "../parts";

const NAME_CHARS = 300;
const ERROR_CHARS = 500;
/** As long as a failed server waits between its tries, so that the cause of the last is there. */
const LOG_BEFORE_MS = 60_000;

function errorTextOf({ result, error }: Outcome, keepsPayloads: boolean): string | undefined {
  if (error) return error.message;
  if (result.isError !== true) return undefined;
  // A tool's error text is part of its result.
  return (keepsPayloads && stringOf(objectOf(listOf(result.content)[0]).text)) || "The tool reported an error.";
}

const rounded = (ms: number): number => Math.round(ms * 100) / 100;

/** The server's log is in memory only, so a failed call takes its end along. It may hold payloads. */
function detailsOf(
  { notes, routeCatalog, durationMs }: AnsweredCall,
  hasFailed: boolean,
  logs: ServerLogs,
): string | null {
  const { pluginsMs, queuedMs, connectMs, approval, rules, target } = notes;
  const since = Date.now() - durationMs - LOG_BEFORE_MS;
  const log = hasFailed && target && routeCatalog.route.logPayloads ? logs.excerpt(target.server.id, since) : undefined;
  if (pluginsMs + queuedMs + connectMs === 0 && !approval && !rules && !log?.length) return null;
  const timing = { pluginsMs: rounded(pluginsMs), queuedMs: rounded(queuedMs), connectMs: rounded(connectMs) };
  return JSON.stringify({ timing, approval, rules, log } satisfies CallDetails);
}

function recordOf(call: AnsweredCall, logs: ServerLogs): CallRecord {
  const { method, params, context, routeCatalog, notes, outcome, durationMs } = call;
  const status = notes.isDenied && statusOf(outcome) === "error" ? "denied" : statusOf(outcome);
  const server = notes.target?.server;
  const { peer } = context;
  const { slug, logPayloads } = routeCatalog.route;
  const ofServer = redactorFor(server?.target).including(notes.secrets ?? []);
  const given =
    method === "tools/call" || method === "prompts/get" ? (params.arguments ?? {}) : without(params, "_meta");
  const sent = logPayloads ? capturePayload(given, ofServer) : undefined;
  // A server often repeats its arguments, the secret ones too.
  const redactor = ofServer.including(sent?.masked ?? []);
  const received = logPayloads ? capturePayload(outcome.result ?? outcome.error, redactor) : undefined;
  const error = errorTextOf(outcome, logPayloads);
  const name = stringOf(params.name ?? params.uri)?.slice(0, NAME_CHARS) ?? null;
  return {
    startedAt: Math.round(Date.now() - durationMs),
    durationMs: rounded(durationMs),
    heldMs: rounded(notes.heldMs),
    route: slug || null,
    server: server?.name ?? null,
    method: method.slice(0, NAME_CHARS),
    tool: notes.target?.ownName?.slice(0, NAME_CHARS) ?? name,
    name,
    status,
    // The column holds 32 bits.
    errorCode: outcome.error && Math.abs(outcome.error.code) < 2 ** 31 ? outcome.error.code : null,
    error: error === undefined ? null : redactor.clean(error, ERROR_CHARS),
    callerId: peer.caller.id,
    callerName: peer.caller.name,
    userId: peer.caller.userId ?? null,
    userEmail: personOf(peer.caller),
    client: stringOf(peer.clientInfo.name)?.slice(0, NAME_CHARS) ?? "unknown",
    sessionId: peer.id,
    arguments: sent?.json ?? null,
    result: received?.json ?? null,
    truncated: Boolean(sent?.truncated || received?.truncated),
    resultBytes: sizeAsJson(outcome.result ?? outcome.error),
    details: detailsOf(call, status === "error", logs),
  };
}

/** Queues the call for the log, without its secrets. */
export function record({ callLog, logs }: Pick<StepParts, "callLog" | "logs">): AnswerStep {
  return (call) => (callLog.record(recordOf(call, logs)), call.outcome);
}
