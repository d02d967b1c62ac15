import { accessView } from "@/lib/contracts/access";
import { pageOf } from "@/lib/contracts/fields";
import {
  invitedUser,
  userInput,
  userPatch,
  userQuery,
  userView,
  type InvitedUser,
  type UserView,
} from "@/lib/contracts/user";
import type { User } from "@/lib/inventory/records";
import { createUser, deleteUser, updateUser } from "@/lib/inventory/users";
import { explainAccess } from "../explain-access";
import type { Fleet } from "../fleet";
import { operation } from "../operation";
import { paginate } from "../paging";

async function viewUsers({ inventory, userSecrets }: Fleet, users: User[]): Promise<UserView[]> {
  const ways = await userSecrets.waysOf(users.length === 1 ? users[0]!.id : undefined);
  return users.flatMap(({ id, email, role, enabled, routeIds, memberships, createdAt }) => {
    const own = ways.get(id);
    const [routes, groups] = [inventory.snapshot.slugsOf(routeIds), memberships.map(({ group }) => group.name)];
    return own ? { id, email, role, enabled, routes, groups, ...own, createdAt: createdAt.toISOString() } : [];
  });
}

export async function viewUserWithId(fleet: Fleet, id: string): Promise<UserView> {
  return (await viewUsers(fleet, [fleet.inventory.snapshot.userWithId(id)]))[0]!;
}

async function invite(fleet: Fleet, id: string, baseUrl: string): Promise<InvitedUser> {
  const user = await viewUserWithId(fleet, id);
  return { ...user, invitationUrl: `${baseUrl}/invitation?token=${await fleet.userSecrets.invite(id)}` };
}

export const userOperations = [
  operation({
    method: "GET",
    path: "/users",
    summary: "List users by address",
    permission: "viewer",
    query: userQuery,
    response: pageOf(userView),
    async run({ fleet, query }) {
      const { snapshot } = fleet.inventory;
      const users =
        query.group === undefined ? snapshot.users.values() : snapshot.membersOf(snapshot.groupNamed(query.group));
      const page = paginate(users, query, ({ email }) => email);
      return { ...page, items: await viewUsers(fleet, page.items) };
    },
  }),
  operation({
    method: "POST",
    path: "/users",
    summary: "Invite a user",
    permission: "admin",
    body: userInput,
    response: invitedUser,
    status: 201,
    run: async ({ fleet, body, baseUrl }) =>
      invite(fleet, await fleet.inventory.write((writer) => createUser(writer, body)), baseUrl),
  }),
  operation({
    method: "GET",
    path: "/users/{id}",
    summary: "Get a user",
    permission: "viewer",
    response: userView,
    run: ({ fleet, params }) => viewUserWithId(fleet, params.id),
  }),
  operation({
    method: "GET",
    path: "/users/{id}/access",
    summary: "Explain what a user may call, and through which grants",
    permission: "viewer",
    response: accessView,
    run: ({ fleet, params }) => explainAccess(fleet, fleet.inventory.snapshot.userWithId(params.id)),
  }),
  operation({
    method: "PATCH",
    path: "/users/{id}",
    summary: "Change a user's role, routes or groups, or disable them",
    permission: "admin",
    body: userPatch,
    response: userView,
    async run({ fleet, params: { id }, body }) {
      await fleet.inventory.write((writer) => updateUser(writer, id, body));

      return viewUserWithId(fleet, id);
    },
  }),
  operation({
    method: "POST",
    path: "/users/{id}/invitation",
    summary: "Make a new link, with which the user sets a password and loses their second factor",
    permission: "admin",
    audit: "user.invite",
    response: invitedUser,
    run: ({ fleet, params, baseUrl }) => invite(fleet, params.id, baseUrl),
  }),
  operation({
    method: "DELETE",
    path: "/users/{id}",
    summary: "Remove a user, with their keys, tokens, grants, accounts and personal values",
    permission: "admin",
    async run({ fleet, params: { id } }) {
      await fleet.inventory.write((writer) => deleteUser(writer, id));

      fleet.events.emit("clients");
    },
  }),
];
