import { LIMITS } from "@/lib/contracts/limits";
import { profileOf, type ClientProfile } from "@/lib/protocol/capabilities";
import { ErrorCode } from "@/lib/protocol/errors";
import { isObject, objectOf, stringifyJson, type JsonObject } from "@/lib/protocol/json";
import { isLogLevel, LOG_LEVEL_HINT } from "@/lib/protocol/log-levels";
import type { RpcNotification } from "@/lib/protocol/messages";
import { META, metaOf, MODERN_REVISION, REVISIONS, withoutMeta } from "@/lib/protocol/revisions";
import { Rejection } from "../http/rejection";

/** What a 2026-07-28 request says about its client, and its parameters without that. */
export interface Envelope {
  clientInfo: JsonObject;
  profile: ClientProfile;
  logLevel: string | undefined;
  params: JsonObject;
}

const ENVELOPE_KEYS = [META.revision, META.clientInfo, META.clientCapabilities, META.logLevel];

function invalid(message: string): Rejection {
  return new Rejection(400, ErrorCode.invalidParams, message);
}

export function hasEnvelope({ params }: RpcNotification): boolean {
  return metaOf(params)[META.revision] !== undefined;
}

export function revisionOf({ params }: RpcNotification): string {
  const revision = metaOf(params)[META.revision];
  if (typeof revision !== "string") throw invalid(`_meta must have "${META.revision}".`);
  return revision;
}

export function readEnvelope(request: RpcNotification): Envelope {
  const meta = metaOf(request.params);
  const requested = revisionOf(request);
  if (requested !== MODERN_REVISION) {
    const message = `Unsupported protocol version: ${requested}. Use ${MODERN_REVISION}, or initialize for an earlier one.`;
    throw new Rejection(400, ErrorCode.unsupportedRevision, message, { supported: REVISIONS, requested });
  }
  const [capabilities, logLevel] = [meta[META.clientCapabilities], meta[META.logLevel]];
  if (!isObject(capabilities)) throw invalid(`_meta must have "${META.clientCapabilities}".`);
  if (logLevel !== undefined && !isLogLevel(logLevel)) throw invalid(`The log level is not known: ${LOG_LEVEL_HINT}.`);

  const clientInfo = { name: "unknown", version: "", ...objectOf(meta[META.clientInfo]) };
  const profile = profileOf(capabilities);
  if (profile.key.length + stringifyJson(clientInfo).length > LIMITS.sessionStateBytes) {
    throw invalid(`A client's description of itself is limited to ${LIMITS.sessionStateBytes} bytes.`);
  }
  return { clientInfo, profile, logLevel, params: withoutMeta(request.params ?? {}, ENVELOPE_KEYS) };
}
