import type { ServerStatus } from "@/lib/contracts/server";

const ORDER: ServerStatus[] = ["failed", "needs-auth", "starting", "ready"];

/** In a cluster, a server is as well as on the node where it does worst. */
export function worstFirst<State extends { status: ServerStatus }>(states: State[]): State[] {
  return states.toSorted((a, b) => ORDER.indexOf(a.status) - ORDER.indexOf(b.status));
}
