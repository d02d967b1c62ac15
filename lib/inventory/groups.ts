import type { GroupInput, GroupPatch } from "@/lib/contracts/group";
import { fieldProblem } from "@/lib/contracts/problem";
import { newId } from "@/lib/store/tokens";
import type { Group } from "./records";
import type { Snapshot } from "./snapshot";
import type { Writer } from "./writer";

/** An import may name routes that it has only just created. */
type RouteIds = ReadonlyMap<string, { id: string }>;

function refuseTakenName({ before }: Writer, name: string, ownId?: string): void {
  const holder = before.findGroup(name);
  if (holder && holder.id !== ownId)
    throw fieldProblem("name", `A group named "${holder.name}" already exists.`, "conflict");
}

export function groupSettings(
  group: Group,
  snapshot: Snapshot,
): Pick<Group, "scopes" | "providerGroups"> & { routes: string[] } {
  return { routes: snapshot.slugsOf(group.routeIds), scopes: group.scopes, providerGroups: group.providerGroups };
}

export async function createGroup(writer: Writer, input: GroupInput, routeIds?: RouteIds): Promise<string> {
  const { name, routes = [], scopes, providerGroups = [] } = input;
  refuseTakenName(writer, name);
  const id = newId();
  await writer.database.group.create({
    data: {
      id,
      name,
      scopes: scopes?.join(" "),
      providerGroups: JSON.stringify(providerGroups),
      routes: { create: writer.before.routeLinks(routes, routeIds) },
    },
  });
  return id;
}

export async function updateGroup(
  writer: Writer,
  { id }: Group,
  patch: GroupPatch,
  routeIds?: RouteIds,
): Promise<void> {
  const { name, routes, scopes, providerGroups } = patch;
  if (name) refuseTakenName(writer, name, id);
  await writer.database.group.update({
    where: { id },
    data: {
      name,
      scopes: scopes && scopes.join(" "),
      providerGroups: providerGroups && JSON.stringify(providerGroups),
      routes: routes && { deleteMany: {}, create: writer.before.routeLinks(routes, routeIds) },
    },
  });
}

/** Its personal values go too. */
export async function deleteGroup({ database }: Writer, { id }: Group): Promise<void> {
  await database.group.delete({ where: { id } });
}

/** A membership that stays keeps its source, so that sending a user back does not make the provider's ones permanent. */
export async function setGroupsOf({ database, before }: Writer, userId: string, names: string[]): Promise<void> {
  const wanted = new Set<string>();
  for (const name of names) {
    const group = before.findGroup(name);
    if (!group) throw fieldProblem("groups", `There is no group "${name}".`);
    wanted.add(group.id);
  }
  const left: string[] = [];
  for (const { group, source } of before.users.get(userId)?.memberships ?? []) {
    if (wanted.delete(group.id)) continue;
    if (source === "provider")
      throw fieldProblem("groups", `The provider puts them in "${group.name}". Take them out of it there.`, "conflict");
    left.push(group.id);
  }
  await database.groupMember.deleteMany({ where: { userId, groupId: { in: left } } });
  await database.groupMember.createMany({ data: [...wanted].map((groupId) => ({ userId, groupId, source: "admin" })) });
}
