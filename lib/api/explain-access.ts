import { callerOf } from "@/lib/access/actor";
import type { AccessView } from "@/lib/contracts/access";
import { isPersonal, needsSignIn } from "@/lib/contracts/grant-kinds";
import { faultsOf, valuesFor } from "@/lib/inventory/personal/values";
import { authOf, personalFieldsOf, type Route, type Server, type User } from "@/lib/inventory/records";
import { beyondCap } from "@/lib/inventory/scope-caps";
import type { Snapshot } from "@/lib/inventory/snapshot";
import { mapInSlices } from "@/lib/workers/slices";
import type { Fleet } from "./fleet";

type RouteAccess = AccessView["routes"][number];

/** `me`, or `group:<name>`. Null while the user's calls would be asked for values. */
export function holderFor(snapshot: Snapshot, server: Server, user: User): string | null {
  const held = valuesFor(snapshot, server, callerOf(user));
  if (!held || faultsOf(server.target, held.values).size > 0) return null;
  const [kind, id = ""] = held.holder.split(":");
  return kind === "group" ? `group:${snapshot.groups.get(id)?.name}` : "me";
}

function grantsOf({ enabled, role, routeIds, memberships }: User, route: Route): string[] {
  const open = route.access === "public" ? ["public"] : [];
  if (!enabled || role === "viewer") return open;
  const groups = memberships
    .filter(({ group }) => group.routeIds.has(route.id))
    .map(({ group }) => `group:${group.name}`);
  return [...(role === "admin" ? ["role:admin"] : []), ...(routeIds.has(route.id) ? ["user"] : []), ...groups, ...open];
}

async function credentialsAt(
  { inventory, linking }: Fleet,
  server: Server,
  user: User,
): Promise<RouteAccess["credentials"]> {
  const auth = authOf(server);
  const account = !isPersonal(auth)
    ? undefined
    : needsSignIn(auth)
      ? linking.describe(server, { serverId: server.id, userId: user.id })
      : auth?.grant === "id_jag"
        ? await linking.describeSignOn(server, user.id)
        : undefined;
  const hasValues = personalFieldsOf(server.target) !== undefined;
  if (!account && !hasValues) return [];
  const holder =
    account?.status === "not-connected" ? null : hasValues ? holderFor(inventory.snapshot, server, user) : "me";
  return [{ server: server.name, holder }];
}

async function explainRoute(fleet: Fleet, user: User, route: Route, grants: string[]): Promise<RouteAccess> {
  const access: RouteAccess = { slug: route.slug, grants, tools: 0, beyondCap: [], credentials: [] };
  await mapInSlices(fleet.mediator.routeCatalogs.forConsole(route).tools.sections, async ({ entries, input }) => {
    for (const { name, enabled, isWithheld, scopes } of entries) {
      if (!enabled || isWithheld) continue;
      // Without a grant they call as a stranger, who holds no scope.
      const lacking = grants[0] === "public" ? (scopes ?? []) : beyondCap(scopes, user);
      if (lacking.length > 0) access.beyondCap.push({ name, scopes: lacking });
      else access.tools++;
    }
    access.credentials.push(...(await credentialsAt(fleet, input.server, user)));
  });
  return access;
}

export async function explainAccess(fleet: Fleet, user: User): Promise<AccessView> {
  const { memberships, providerGroups, scopeCap } = user;
  const routes: RouteAccess[] = [];
  for (const route of fleet.inventory.snapshot.routes.values()) {
    const grants = grantsOf(user, route);
    if (grants.length > 0) routes.push(await explainRoute(fleet, user, route, grants));
  }
  return {
    groups: memberships.map(({ group, source }) => ({ name: group.name, source })),
    providerGroups,
    scopes: scopeCap ?? null,
    cappedBy: scopeCap ? memberships.filter(({ group }) => group.scopes).map(({ group }) => group.name) : [],
    routes,
  };
}
