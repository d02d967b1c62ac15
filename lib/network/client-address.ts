import type { IncomingMessage } from "node:http";

export function clientAddress({ headers, socket }: IncomingMessage, trustProxy: boolean): string {
  // Only the last entry is the proxy's own word; the client may have written the others.
  const forwarded = trustProxy
    ? String(headers["x-forwarded-for"] ?? "")
        .split(",")
        .at(-1)
        ?.trim()
    : undefined;
  return forwarded || (socket.remoteAddress ?? "");
}
