import type { ServerView } from "@/lib/contracts/server";
import type { Server } from "@/lib/inventory/records";
import { worstFirst } from "@/lib/upstream/worst-status";
import type { ServerState } from "./cluster-queries";
import type { Fleet } from "./fleet";

/** By a server's id, its state on each node. */
export async function statesOfAll({ allNodes }: Fleet): Promise<Map<string, ServerState[]>> {
  const states = new Map<string, ServerState[]>();
  for (const one of (await allNodes.serverStates(undefined)).flat())
    states.set(one.id, [...(states.get(one.id) ?? []), one]);
  return states;
}

export function worstOf(server: Server, states: ServerState[]): Pick<ServerView, "status" | "error" | "diagnosis"> {
  const [worst] = server.enabled ? worstFirst(states) : [];
  const place = states.some(({ status }) => status === "ready") ? `On ${worst?.node}: ` : "";
  return {
    status: worst?.status ?? "disabled",
    error: worst?.error ? place + worst.error : null,
    diagnosis: worst?.diagnosis ?? states.find(({ diagnosis }) => diagnosis)?.diagnosis ?? null,
  };
}
