import { shortened } from "@/lib/activity/audit-changes";
import { groupName } from "@/lib/contracts/group";
import { notFound } from "@/lib/contracts/problem";
import { createGroup, deleteGroup, updateGroup } from "@/lib/inventory/groups";
import { portionsOf } from "@/lib/inventory/portions";
import type { Group, User } from "@/lib/inventory/records";
import { derived, type Snapshot } from "@/lib/inventory/snapshot";
import type { Writer } from "@/lib/inventory/writer";
import { listOf, objectOf, stringOf, type JsonObject } from "@/lib/protocol/json";
import { mapInSlices } from "@/lib/workers/slices";
import type { Fleet } from "../fleet";
import { oldestFirst, type Changed, type Collection } from "./collection";
import { badRequest } from "./messages";

/** By group. Those whom the provider's claim puts there are not SCIM's to see or to change. */
const membersIn = derived((users: Snapshot["users"]) => {
  const members = new Map<string, User[]>();
  for (const user of users.values())
    for (const { group, source } of user.memberships)
      if (source !== "provider") (members.get(group.id) ?? members.set(group.id, []).get(group.id)!).push(user);
  return members;
});

function groupWithId({ groups }: Snapshot, id: string): Group {
  const group = groups.get(id);
  if (!group) throw notFound("group", id);
  return group;
}

function nameIn({ displayName }: JsonObject): string {
  const { data, error } = groupName.safeParse(displayName);
  if (error) throw badRequest("invalidValue", `displayName: ${error.issues[0]!.message}`);
  return data;
}

function memberIdsIn({ members }: JsonObject): Set<string> {
  return new Set(listOf(members).map((one) => stringOf(objectOf(one).value) ?? ""));
}

async function saveRest(
  { database, before: snapshot }: Writer,
  groupId: string,
  before: JsonObject,
  after: JsonObject,
): Promise<JsonObject> {
  const [was, is] = [memberIdsIn(before), memberIdsIn(after)];
  const held = new Set(
    membersIn(snapshot.users)
      .get(groupId)
      ?.map(({ id }) => id),
  );
  const [joined, left] = [[...is].filter((id) => !was.has(id) && !held.has(id)), [...was].filter((id) => !is.has(id))];
  const unknown = joined.find((id) => !snapshot.users.has(id));
  if (unknown !== undefined)
    throw badRequest("invalidValue", `There is no user "${unknown}". Groups cannot hold groups.`);
  const externalId = stringOf(after.externalId) ?? null;
  if (externalId && !/^[^\p{Cc}\p{Cs}]{1,1000}$/u.test(externalId))
    throw badRequest("invalidValue", "An externalId is one short line.");

  if (externalId !== (before.externalId ?? null))
    await database.group.update({ where: { id: groupId }, data: { externalId } });
  for (const some of portionsOf(left))
    await database.groupMember.deleteMany({ where: { groupId, userId: { in: some } } });
  for (const some of portionsOf(joined))
    await database.groupMember.createMany({ data: some.map((userId) => ({ userId, groupId, source: "scim" })) });
  const named = (ids: string[]): string[] | undefined =>
    ids.length > 0 ? shortened(ids.map((id) => snapshot.users.get(id)?.email ?? id)) : undefined;
  return { joined: named(joined), left: named(left) };
}

export function scimGroups({ inventory }: Fleet): Collection {
  return {
    nameAttribute: "displayName",

    ids(name) {
      const { snapshot } = inventory;
      return Promise.resolve(
        oldestFirst(name === undefined ? snapshot.groups.values() : [snapshot.findGroup(name) ?? []].flat()),
      );
    },

    load(ids, withMembers) {
      const { groups, users } = inventory.snapshot;
      return mapInSlices(
        ids.flatMap((id) => groups.get(id) ?? []),
        ({ id, name, externalId, createdAt }) => ({
          id,
          displayName: name,
          externalId: externalId ?? undefined,
          members: withMembers
            ? membersIn(users)
                .get(id)
                ?.map((user) => ({ value: user.id, display: user.email }))
            : undefined,
          meta: { created: createdAt },
        }),
      );
    },

    create: (resource) =>
      inventory.write(async (writer): Promise<Changed> => {
        const name = nameIn(resource);
        const id = await createGroup(writer, { name });
        return { id, target: name, details: await saveRest(writer, id, {}, resource) };
      }),

    update: (before, after) =>
      inventory.write(async (writer): Promise<Changed> => {
        const [group, name] = [groupWithId(writer.before, String(before.id)), nameIn(after)];
        const isRenamed = name !== before.displayName;
        if (isRenamed) await updateGroup(writer, group, { name });
        const members = await saveRest(writer, group.id, before, after);
        return { id: group.id, target: group.name, details: { ...(isRenamed && { set: { name } }), ...members } };
      }),

    remove: (id) =>
      inventory.write(async (writer): Promise<Changed> => {
        const group = groupWithId(writer.before, id);
        await deleteGroup(writer, group);
        return { id, target: group.name, details: {} };
      }),
  };
}
