import type { Key } from "@/lib/inventory/records";
import type { Fleet } from "./fleet";

/** Lets this node know when the other nodes last saw these keys. */
export async function gatherUses(
  { keyUsage, allNodes, cluster, writeHealth }: Fleet,
  keys: readonly Key[],
): Promise<void> {
  if (!cluster) return;
  const callerIds = keys.map(({ caller }) => caller.id);
  const [ofNodes, saved] = await Promise.all([
    allNodes.keyUses(callerIds),
    writeHealth.outage ? [] : keyUsage.saved(callerIds),
  ]);
  keyUsage.merge([...ofNodes.slice(1).flat(), ...saved]);
}
