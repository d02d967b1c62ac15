import { isOnThisMachine } from "@/lib/client-config/client";
import { ADDRESS_HEADER } from "@/lib/contracts/headers";
import { Problem } from "@/lib/contracts/problem";
import type { OperationInput } from "./operation";

type Arrival = Pick<OperationInput, "fleet" | "request" | "baseUrl">;

/** Whether the person sits at the gateway's own machine. Behind a proxy, everyone's address is a local one. */
export function isLocalRequest({ fleet, request: { headers }, baseUrl }: Arrival): boolean {
  const isLoopback = /^(::1$|(::ffff:)?127\.)/.test(headers.get(ADDRESS_HEADER) ?? "");
  const isProxied = ["x-forwarded-for", "forwarded", "x-real-ip", "via"].some((name) => headers.has(name));
  return isLoopback && !isProxied && !fleet.cluster && isOnThisMachine(baseUrl);
}

export function refuseRemoteRequest(arrival: Arrival): void {
  if (!isLocalRequest(arrival))
    throw new Problem("conflict", 'This works only on the gateway\'s own machine. On yours, run "mcp-fleet import".');
}
