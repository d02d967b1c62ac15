import { memberSource } from "@/lib/contracts/group";
import { splitScopes } from "@/lib/contracts/scopes";
import { role as roleSchema } from "@/lib/contracts/user";
import { changesIn } from "./changes";
import type { Group, User } from "./records";
import { by, idsOf, reread, type Loading, type Records } from "./reread";
import { scopeCapOf } from "./scope-caps";

const byName = by("name");

export function loadGroups({ database, before, changed }: Loading): Promise<Records<Group>> {
  return reread(before?.groups, {
    ids: changed?.group,
    find: (query) => database.group.findMany({ ...query, include: { routes: true } }),
    toRecord: ({ routes, scopes, providerGroups, ...row }) => ({
      ...row,
      routeIds: idsOf(routes),
      scopes: scopes === null ? null : splitScopes(scopes),
      providerGroups: JSON.parse(providerGroups) as string[],
    }),
    order: byName,
  });
}

function isClaimed(group: Group | undefined, claimed: string[]): boolean {
  return group !== undefined && group.providerGroups.some((name) => claimed.includes(name));
}

/** A user carries their groups, so those who are or were in a changed one are read again. */
function idsToRead({ before, changed }: Loading, groups: Records<Group>): Set<string> | undefined {
  if (!before || !changed) return undefined;
  const changes = changesIn(before.groups, groups);
  const isTouched = ({ memberships, providerGroups }: User): boolean =>
    changes.some(
      ({ id, after }) => isClaimed(after, providerGroups) || memberships.some(({ group }) => group.id === id),
    );
  const touched = changes.length > 0 ? [...before.users.values()].filter(isTouched) : [];
  return new Set([...changed.user, ...touched.map(({ id }) => id)]);
}

export function loadUsers(loading: Loading, groups: Records<Group>): Promise<Records<User>> {
  const own = { id: true, email: true, role: true, enabled: true, createdAt: true, providerGroups: true } as const;
  return reread(loading.before?.users, {
    ids: idsToRead(loading, groups),
    find: (query) => loading.database.user.findMany({ ...query, select: { ...own, routes: true, groups: true } }),
    toRecord({ routes, groups: links, ...row }): User {
      const [role, providerGroups] = [roleSchema.parse(row.role), JSON.parse(row.providerGroups ?? "[]") as string[]];
      const claimed =
        providerGroups.length > 0 ? [...groups.values()].filter((one) => isClaimed(one, providerGroups)) : [];
      const memberships = [
        ...links.map(({ groupId, source }) => ({ group: groups.get(groupId)!, source: memberSource.parse(source) })),
        ...claimed
          .filter(({ id }) => !links.some(({ groupId }) => groupId === id))
          .map((group) => ({ group, source: "provider" as const })),
      ].sort((a, b) => byName(a.group, b.group));
      const scopeCap = scopeCapOf(
        role,
        memberships.map(({ group }) => group),
      );
      return { ...row, role, providerGroups, routeIds: idsOf(routes), memberships, scopeCap };
    },
  });
}
