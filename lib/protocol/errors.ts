import type { Failure } from "./messages";

export const ErrorCode = {
  parse: -32700,
  invalidRequest: -32600,
  methodNotFound: -32601,
  invalidParams: -32602,
  internal: -32603,
  resourceNotFound: -32002,
  headerMismatch: -32020,
  missingCapability: -32021,
  unsupportedRevision: -32022,
  urlElicitationRequired: -32042,

  // Our own, outside the range that JSON-RPC and MCP reserve.
  unauthorized: -31001,
  forbidden: -31002,
  notFound: -31003,
  limitExceeded: -31004,
  serverUnavailable: -31005,
  timeout: -31006,
  cancelled: -31007,
  clientUnavailable: -31008,
  shuttingDown: -31009,
} as const;

export function failure(code: number, message: string, data?: unknown): Failure {
  return { error: data === undefined ? { code, message } : { code, message, data } };
}

export function methodNotFound(method: string): Failure {
  return failure(ErrorCode.methodNotFound, `Method not found: ${method}`);
}

export const CANCELLED = failure(ErrorCode.cancelled, "The request was cancelled.");
