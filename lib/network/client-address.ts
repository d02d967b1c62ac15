import type { IncomingMessage } from "node:http";
import ipaddr from "ipaddr.js";

/** One subscriber holds a whole IPv6 /64, so for limits that is one address. */
export function networkOf(address: string): string {
  if (!address.includes(":") || !ipaddr.isValid(address)) return address;
  const parsed = ipaddr.process(address);
  return parsed instanceof ipaddr.IPv6
    ? `${new ipaddr.IPv6([...parsed.parts.slice(0, 4), 0, 0, 0, 0]).toString()}/64`
    : parsed.toString();
}

const vouchedFor = new WeakMap<IncomingMessage, string>();

/** For a request that another node has passed on. */
export function noteForwardedFor(request: IncomingMessage, address: string): void {
  vouchedFor.set(request, address);
}

export function clientAddress(request: IncomingMessage, trustProxy: boolean): string {
  const { headers, socket } = request;
  // Only the last entry is the proxy's own word; the client may have written the others.
  const forwarded = trustProxy
    ? String(headers["x-forwarded-for"] ?? "")
        .split(",")
        .at(-1)
        ?.trim()
    : undefined;
  return vouchedFor.get(request) ?? (forwarded || (socket.remoteAddress ?? ""));
}
