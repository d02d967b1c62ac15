import { Route, Trash2, UserCheck, UserX } from "lucide-react";
import { api } from "@/components/data/api";
import { eachRow, type BulkAction } from "@/components/table/bulk";
import type { UserView } from "@/lib/contracts/user";

function setEnabled(enabled: boolean): BulkAction<UserView>["act"] {
  return eachRow(({ id }) => api("PATCH", `/users/${id}`, { enabled }));
}

async function setRoute(id: string, slug: string, isGiven: boolean): Promise<void> {
  const routes = (await api<UserView>("GET", `/users/${id}`)).routes.filter((one) => one !== slug);
  await api("PATCH", `/users/${id}`, { routes: isGiven ? [...routes, slug] : routes });
}

/** Whoever is signed in is left out of what would sign them out, after which they could undo nothing. */
export function userActions(ownId: string, slugs: string[]): Array<BulkAction<UserView>> {
  return [
    {
      title: "Give a route",
      done: "Gave the route to",
      icon: Route,
      appliesTo: ({ role }) => role === "member" && slugs.length > 0,
      question: { label: "Route", choices: slugs },
      act: eachRow(({ id }, slug) => setRoute(id, slug, true)),
      undo: eachRow(({ id, routes }, slug) => setRoute(id, slug, routes.includes(slug))),
    },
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
