import { Route, Trash2, UserCheck, UserMinus, Users, UserX } from "lucide-react";
import { api } from "@/components/data/api";
import { eachRow, type BulkAction } from "@/components/table/bulk";
import type { UserView } from "@/lib/contracts/user";

function setEnabled(enabled: boolean): BulkAction<UserView>["act"] {
  return eachRow(({ id }) => api("PATCH", `/users/${id}`, { enabled }));
}

async function setItem(id: string, list: "routes" | "groups", item: string, isGiven: boolean): Promise<void> {
  const others = (await api<UserView>("GET", `/users/${id}`))[list].filter((one) => one !== item);
  await api("PATCH", `/users/${id}`, { [list]: isGiven ? [...others, item] : others });
}

function groupActions(groups: string[]): Array<BulkAction<UserView>> {
  const both = {
    question: { label: "Group", choices: groups },
    undo: eachRow<UserView>((user, name) => setItem(user.id, "groups", name, user.groups.includes(name))),
  };
  return [
    {
      ...both,
      title: "Add to a group",
      done: "Added",
      icon: Users,
      act: eachRow(({ id }, name) => setItem(id, "groups", name, true)),
    },
    {
      ...both,
      title: "Take out of a group",
      done: "Took out",
      icon: UserMinus,
      appliesTo: (user) => user.groups.length > 0,
      act: eachRow(({ id }, name) => setItem(id, "groups", name, false)),
    },
  ];
}

/** Whoever is signed in is left out of what would sign them out, after which they could undo nothing. */
export function userActions(ownId: string, slugs: string[], groups: string[]): Array<BulkAction<UserView>> {
  return [
    {
      title: "Give a route",
      done: "Gave the route to",
      icon: Route,
      appliesTo: ({ role }) => role === "member" && slugs.length > 0,
      question: { label: "Route", choices: slugs },
      act: eachRow(({ id }, slug) => setItem(id, "routes", slug, true)),
      undo: eachRow(({ id, routes }, slug) => setItem(id, "routes", slug, routes.includes(slug))),
    },
    ...(groups.length > 0 ? groupActions(groups) : []),
    {
      title: "Disable",
      done: "Disabled",
      icon: UserX,
      warning: () => "They are signed out, and an open invitation stops working. Undo brings neither back.",
      appliesTo: ({ id, enabled }) => enabled && id !== ownId,
      act: setEnabled(false),
      undo: setEnabled(true),
    },
    {
      title: "Enable",
      done: "Enabled",
      icon: UserCheck,
      appliesTo: ({ enabled }) => !enabled,
      act: setEnabled(true),
      undo: setEnabled(false),
    },
    {
      title: "Remove",
      done: "Removed",
      icon: Trash2,
      appliesTo: ({ id }) => id !== ownId,
      warning: () => "Their keys, grants and connected accounts are deleted; their calls stay in the log.",
      act: eachRow(({ id }) => api("DELETE", `/users/${id}`)),
      undo: "delay",
    },
  ];
}
