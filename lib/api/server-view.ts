import type { ServerUpdate, ServerView } from "@/lib/contracts/server";
import { isSpecUrl } from "@/lib/contracts/spec-text";
import { sandboxOf, sourceOf, type Server } from "@/lib/inventory/records";
import { maskTarget } from "@/lib/inventory/secret-masks";
import { stringOf } from "@/lib/protocol/json";
import type { ServerState } from "./cluster-queries";
import type { Fleet } from "./fleet";
import { worstOf } from "./server-states";

/** What only the database knows, by server id. */
interface Extras {
  checks: Map<string, ServerView["checks"]>;
  updates: Map<string, ServerUpdate>;
}

/** Servers are listed also while the database is away. */
export async function extrasOf({ checks, discover }: Fleet, servers: Server[]): Promise<Extras> {
  const [health, updates] = await Promise.all([
    checks.health(servers.length === 1 ? servers[0]!.id : undefined),
    discover.updatesOf(servers),
  ]).catch(() => []);
  return { checks: health ?? new Map<string, never>(), updates: updates ?? new Map<string, never>() };
}

/** `states` has the server on each node. */
export function viewServer(
  { inventory, catalogs, guards }: Fleet,
  server: Server,
  states: ServerState[],
  { checks, updates }: Extras,
): ServerView {
  const { id, target, type, createdAt, updatedAt, ...settings } = server;
  const catalog = catalogs.get(id);
  const { status, error, diagnosis } = worstOf(server, states);
  return {
    ...settings,
    type: type ?? (catalog?.transport === "sse" ? "sse" : "http"),
    ...maskTarget(target),
    sandbox: sandboxOf(target) ?? null,
    source: sourceOf(target) ?? null,
    status,
    error,
    diagnosis,
    installing: states.some(({ isInstalling }) => isInstalling),
    era: catalog?.era ?? null,
    serverInfo: catalog
      ? {
          name: stringOf(catalog.serverInfo.name) ?? "",
          version: stringOf(catalog.serverInfo.version) ?? "",
          revision: catalog.revision,
        }
      : null,
    counts: {
      tools: catalog?.lists.tools.length ?? 0,
      prompts: catalog?.lists.prompts.length ?? 0,
      resources: catalog ? catalog.lists.resources.length + catalog.lists.resourceTemplates.length : 0,
      connections: states.reduce((sum, { connections }) => sum + connections, 0),
      pendingChanges: guards.review.pendingCounts.get(id) ?? 0,
    },
    checks: checks.get(id) ?? { total: 0, failing: 0 },
    update: updates.get(id) ?? null,
    routes: inventory.snapshot.routesWith(server).map(({ slug }) => slug),
    createdAt: createdAt.toISOString(),
    updatedAt: updatedAt.toISOString(),
  };
}

export function withoutPastedText<View extends { spec?: string }>(view: View): View {
  return view.spec && !isSpecUrl(view.spec) ? { ...view, spec: undefined } : view;
}

export async function viewServerNamed(fleet: Fleet, name: string): Promise<ServerView> {
  const server = fleet.inventory.snapshot.serverNamed(name);
  return viewServer(
    fleet,
    server,
    (await fleet.allNodes.serverStates([server.id])).flat(),
    await extrasOf(fleet, [server]),
  );
}
