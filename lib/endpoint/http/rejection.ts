import { ErrorCode } from "@/lib/protocol/errors";
import type { RequestId, RpcError } from "@/lib/protocol/messages";

/** A request that the transport turns down: an HTTP status, with a JSON-RPC error as its body. */
export class Rejection extends Error {
  readonly error: RpcError;
  id: RequestId | null = null;
  headers: Record<string, string> = {};

  constructor(
    readonly status: number,
    code: number,
    message: string,
    data?: unknown,
  ) {
    super(message);
    this.error = data === undefined ? { code, message } : { code, message, data };
  }

  withHeaders(headers: Record<string, string>): this {
    this.headers = headers;
    return this;
  }
}

export function badRequest(message: string): Rejection {
  return new Rejection(400, ErrorCode.invalidRequest, message);
}

export function methodNotAllowed(allow: string, message: string): Rejection {
  return new Rejection(405, ErrorCode.invalidRequest, message).withHeaders({ allow });
}

export function unknownSession(): Rejection {
  return new Rejection(404, ErrorCode.notFound, "The session is not known or has ended. Initialize a new one.");
}

export function shuttingDown(): Rejection {
  return new Rejection(503, ErrorCode.shuttingDown, "MCP Fleet is shutting down; the request was not run.").withHeaders(
    { "retry-after": "1" },
  );
}
