// Puts an outcome from either era into the terms of 2026-07-28.
import { ErrorCode, failure } from "@/lib/protocol/errors";
import type { Caller } from "@/lib/protocol/exchange";
import { listOf, objectOf, without, type JsonObject } from "@/lib/protocol/json";
import type { Failure, Outcome, RpcError } from "@/lib/protocol/messages";
import { CALL_METHODS } from "@/lib/protocol/revisions";

const CACHEABLE = new Set([
  "server/discover",
  "tools/list",
  "prompts/list",
  "resources/list",
  "resources/templates/list",
  "resources/read",
]);
const VISIT_KEY = "fleet-visit-";

const HTTP_STATUS = new Map<number, number>([
  [ErrorCode.methodNotFound, 404],
  [ErrorCode.headerMismatch, 400],
  [ErrorCode.missingCapability, 400],
  [ErrorCode.unsupportedRevision, 400],
]);

export function statusOf({ error }: Outcome): number {
  return (error && HTTP_STATUS.get(error.code)) ?? 200;
}

export function inputRequest(method: string, params: JsonObject): JsonObject {
  return { method, params: without(params, "elicitationId") };
}

/** 2025-11-25's "visit these URLs, then call again" error is an `input_required` result in this era. */
function askToVisit({ data }: RpcError): JsonObject | undefined {
  const requests = listOf(objectOf(data).elicitations).map((one, at) => [
    VISIT_KEY + at,
    inputRequest("elicitation/create", objectOf(one)),
  ]);
  return requests.length > 0
    ? { resultType: "input_required", inputRequests: Object.fromEntries(requests) }
    : undefined;
}

/** For the retry after `askToVisit`: the call is made again only if the person agreed to every visit. */
export function declinedVisit({ inputResponses }: JsonObject): Failure | undefined {
  const answers = Object.entries(objectOf(inputResponses));
  const isDeclined = answers.some(([key, answer]) => key.startsWith(VISIT_KEY) && objectOf(answer).action !== "accept");
  return isDeclined
    ? failure(ErrorCode.cancelled, "The server needs a URL to be visited, and that was declined.")
    : undefined;
}

function toModernError(method: string, params: JsonObject, error: RpcError): Outcome {
  if (error.code === ErrorCode.resourceNotFound && method.startsWith("resources/")) {
    return { error: { data: { uri: params.uri }, ...error, code: ErrorCode.invalidParams } };
  }
  if (error.code !== ErrorCode.urlElicitationRequired) return { error };
  const result = CALL_METHODS.has(method) ? askToVisit(error) : undefined;
  return result ? { result } : { error: { ...error, code: ErrorCode.invalidParams } };
}

export function toModernOutcome(
  method: string,
  params: JsonObject,
  { result, error }: Outcome,
  caller: Caller,
): Outcome {
  if (error) return toModernError(method, params, error);
  const { resultType = "complete", ttlMs = 0, cacheScope } = result;
  if (resultType !== "complete" || !CACHEABLE.has(method)) return { result: { resultType, ...result } };
  // A shared cache must not hand out what it took credentials to get.
  const isPublic = cacheScope === "public" && caller.kind === "anonymous";
  return { result: { ...result, resultType, ttlMs, cacheScope: isPublic ? "public" : "private" } };
}
