import { pageOf, pageQuery } from "@/lib/contracts/fields";
import { groupInput, groupPatch, groupView, type GroupView } from "@/lib/contracts/group";
import { createGroup, deleteGroup, groupSettings, updateGroup } from "@/lib/inventory/groups";
import type { Group } from "@/lib/inventory/records";
import { derived, type Snapshot } from "@/lib/inventory/snapshot";
import type { Fleet } from "../fleet";
import { operation } from "../operation";
import { paginate, streamPage } from "../paging";

const memberCounts = derived((users: Snapshot["users"]) => {
  const counts = new Map<string, number>();
  for (const { memberships } of users.values())
    for (const { group } of memberships) counts.set(group.id, (counts.get(group.id) ?? 0) + 1);
  return counts;
});

function viewGroup(snapshot: Snapshot, group: Group): GroupView {
  const members = memberCounts(snapshot.users).get(group.id) ?? 0;
  return { name: group.name, ...groupSettings(group, snapshot), members, createdAt: group.createdAt.toISOString() };
}

function viewNamed({ inventory: { snapshot } }: Fleet, name: string): GroupView {
  return viewGroup(snapshot, snapshot.groupNamed(name));
}

export const groupOperations = [
  operation({
    method: "GET",
    path: "/groups",
    summary: "List groups by name",
    permission: "viewer",
    query: pageQuery,
    response: pageOf(groupView),
    run: ({
      fleet: {
        inventory: { snapshot },
      },
      query,
    }) =>
      streamPage(
        paginate(snapshot.groups.values(), query, ({ name }) => name.toLowerCase()),
        (group) => viewGroup(snapshot, group),
      ),
  }),
  operation({
    method: "POST",
    path: "/groups",
    summary: "Create a group",
    permission: "admin",
    body: groupInput,
    response: groupView,
    status: 201,
    async run({ fleet, body }) {
      await fleet.inventory.write((writer) => createGroup(writer, body));
      return viewNamed(fleet, body.name);
    },
  }),
  operation({
    method: "GET",
    path: "/groups/{name}",
    summary: "Get a group",
    permission: "viewer",
    response: groupView,
    run: ({ fleet, params }) => viewNamed(fleet, params.name),
  }),
  operation({
    method: "PATCH",
    path: "/groups/{name}",
    summary: "Edit a group; its members' access changes at once",
    permission: "admin",
    body: groupPatch,
    response: groupView,
    async run({ fleet, params: { name }, body }) {
      await fleet.inventory.write((writer) => updateGroup(writer, writer.before.groupNamed(name), body));
      return viewNamed(fleet, body.name ?? name);
    },
  }),
  operation({
    method: "DELETE",
    path: "/groups/{name}",
    summary: "Delete a group, with its personal values",
    permission: "admin",
    run: ({ fleet, params }) =>
      fleet.inventory.write((writer) => deleteGroup(writer, writer.before.groupNamed(params.name))),
  }),
];
