// Puts an outcome from either era into the terms of 2026-07-28.
import { missingCapability, type ClientProfile } from "@/lib/protocol/capabilities";
import { ErrorCode, failure } from "@/lib/protocol/errors";
import type { Caller } from "@/lib/protocol/exchange";
import { listOf, objectOf, without, type JsonObject } from "@/lib/protocol/json";
import type { Failure, Outcome, RpcError } from "@/lib/protocol/messages";
import { CALL_METHODS } from "@/lib/protocol/revisions";

interface Request {
  params: JsonObject;
  profile: ClientProfile;
}

const CACHEABLE = new Set([
  "server/discover",
  "tools/list",
  "prompts/list",
  "resources/list",
  "resources/templates/list",
  "resources/read",
  "skills/list",
  "skills/get",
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

/** A client must not be sent a question that it has not declared it can answer. */
function refuseUndeclared({ inputRequests }: JsonObject, { declared }: ClientProfile): Failure | undefined {
  const requiredCapabilities: Record<string, JsonObject> = {};
  for (const { method, params } of Object.values(objectOf(inputRequests)).map(objectOf)) {
    for (const [name, needed] of Object.entries(missingCapability(declared, String(method), objectOf(params)) ?? {}))
      requiredCapabilities[name] = { ...requiredCapabilities[name], ...objectOf(needed) };
  }
  const names = Object.keys(requiredCapabilities).join(" and ");
  const message = `The server needs input that this client has not declared it can give: ${names}.`;
  return names ? failure(ErrorCode.missingCapability, message, { requiredCapabilities }) : undefined;
}

function toModernError(method: string, { params, profile }: Request, error: RpcError): Outcome {
  const { code } = error;
  if (code === ErrorCode.resourceNotFound) {
    const subject = method.startsWith("resources/") && { data: { uri: params.uri } };
    return { error: { ...subject, ...error, code: ErrorCode.invalidParams } };
  }
  if (code === ErrorCode.urlElicitationRequired) {
    const result = CALL_METHODS.has(method) ? askToVisit(error) : undefined;
    return result
      ? (refuseUndeclared(result, profile) ?? { result })
      : { error: { ...error, code: ErrorCode.invalidParams } };
  }
  return { error };
}

export function toModernOutcome(method: string, request: Request, { result, error }: Outcome, caller: Caller): Outcome {
  if (error) return toModernError(method, request, error);
  const { resultType = "complete", ttlMs = 0, cacheScope } = result;
  if (resultType === "input_required") return refuseUndeclared(result, request.profile) ?? { result };
  if (resultType !== "complete" || !CACHEABLE.has(method)) return { result: { resultType, ...result } };
  // A shared cache must not hand out what it took credentials to get.
  const isPublic = cacheScope === "public" && caller.kind === "anonymous";
  return { result: { ...result, resultType, ttlMs, cacheScope: isPublic ? "public" : "private" } };
}
