import { z } from "zod";
import { sandboxRefusal, sandboxSupport, type SandboxRefusal } from "@/lib/contracts/sandbox";
import { sandboxOf } from "@/lib/inventory/records";
import { operation } from "../operation";

function merged(refusals: SandboxRefusal[]): SandboxRefusal[] {
  const byGrant = new Map<string, SandboxRefusal>();
  for (const one of refusals.sort((a, b) => b.lastAt.localeCompare(a.lastAt))) {
    const later = byGrant.get(one.kind + one.grant);
    byGrant.set(one.kind + one.grant, later ? { ...later, count: later.count + one.count } : one);
  }
  return [...byGrant.values()];
}

export const sandboxOperations = [
  operation({
    method: "GET",
    path: "/sandbox-support",
    summary: "Say whether sandboxes can run, on every node",
    permission: "viewer",
    response: sandboxSupport,
    async run({ fleet }) {
      const nodes = await fleet.allNodes.sandboxSupport();
      return nodes.find(({ engine }) => !engine) ?? nodes[0]!;
    },
  }),
  operation({
    method: "GET",
    path: "/servers/{name}/sandbox-refusals",
    summary: "List what a server's sandbox has refused it and still would, the latest first",
    // The server chooses these texts, and may put a caller's data in them.
    permission: "admin",
    response: z.object({ items: z.array(sandboxRefusal) }),
    async run({ fleet, params }) {
      const { id, target } = fleet.inventory.snapshot.serverNamed(params.name);
      const sandbox = sandboxOf(target);
      return { items: sandbox ? merged((await fleet.allNodes.sandboxRefusals(id, sandbox)).flat()) : [] };
    },
  }),
];
