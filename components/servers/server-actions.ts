// What can be done to one server or to many.
import { Pause, Play, RotateCw, Route, Tag, Trash2 } from "lucide-react";
import type { RouteView } from "@/lib/contracts/route";
import type { ServerView } from "@/lib/contracts/server";
import { api } from "../data/api";
import { eachRow, type BulkAction, type RowNames } from "../table/bulk";

type Named = { name: string };

export const SERVER_NAMES: RowNames<Named> = { noun: "server", nameOf: ({ name }) => name };

export const RESTART: BulkAction<Named> = {
  title: "Restart",
  done: "Restarted",
  icon: RotateCw,
  act: eachRow(({ name }) => api("POST", `/servers/${name}/restart`)),
};

/** Reads the route just before, so that it keeps what someone else has put there since this page loaded. */
export async function changeServersOf(slug: string, change: (servers: string[]) => string[]): Promise<void> {
  const { servers } = await api<RouteView>("GET", `/routes/${slug}`);
  await api("PATCH", `/routes/${slug}`, { servers: [...new Set(change(servers))] });
}

function switching(enabled: boolean): Pick<BulkAction<ServerView>, "appliesTo" | "act" | "undo"> {
  const to = (value: boolean): BulkAction<ServerView>["act"] =>
    eachRow(({ name }) => api("PATCH", `/servers/${name}`, { enabled: value }));
  return { appliesTo: (server) => server.enabled !== enabled, act: to(enabled), undo: to(!enabled) };
}

function tagging(adds: boolean): Pick<BulkAction<ServerView>, "act" | "undo"> {
  const setTag = async (name: string, tag: string, isWanted: boolean): Promise<void> => {
    const { tags } = await api<ServerView>("GET", `/servers/${name}`);
    await api("PATCH", `/servers/${name}`, { tags: isWanted ? [...tags, tag] : tags.filter((one) => one !== tag) });
  };
  return {
    act: eachRow(({ name }, tag) => setTag(name, tag, adds)),
    undo: eachRow(({ name, tags }, tag) => setTag(name, tag, tags.includes(tag))),
  };
}

export function addingToRoute(slugs: string[]): BulkAction<ServerView> {
  const newOn = (slug: string, servers: ServerView[]): string[] =>
    servers.filter(({ routes }) => !routes.includes(slug)).map(({ name }) => name);
  return {
    title: "Add to route",
    done: "Added",
    icon: Route,
    appliesTo: () => slugs.length > 0,
    question: { label: "Route", choices: slugs },
    warning: () => "Everyone who uses that route gets the tools at once.",
    atOnce: Infinity,
    act: (servers, slug) => changeServersOf(slug, (had) => [...had, ...newOn(slug, servers)]),
    undo: (servers, slug) => changeServersOf(slug, (had) => had.filter((name) => !newOn(slug, servers).includes(name))),
  };
}

export function serverActions(tags: string[], slugs: string[]): Array<BulkAction<ServerView>> {
  return [
    { ...RESTART, appliesTo: ({ enabled, type }) => enabled && type !== "plugin" },
    { title: "Disable", done: "Disabled", icon: Pause, ...switching(false) },
    { title: "Enable", done: "Enabled", icon: Play, ...switching(true) },
    addingToRoute(slugs),
    { title: "Tag", done: "Tagged", icon: Tag, question: { label: "Tag", suggestions: tags }, ...tagging(true) },
    {
      title: "Untag",
      done: "Untagged",
      icon: Tag,
      appliesTo: (server) => server.tags.length > 0,
      question: { label: "Tag", choices: tags },
      ...tagging(false),
    },
    {
      title: "Delete",
      done: "Deleted",
      icon: Trash2,
      warning(servers) {
        const routes = [...new Set(servers.flatMap((server) => server.routes))];
        return `${routes.length > 0 ? `The tools disappear from ${routes.join(", ")}.` : "No route is affected."} Saved secrets are deleted too.`;
      },
      act: eachRow(({ name }) => api("DELETE", `/servers/${name}`)),
      undo: "delay",
    },
  ];
}
