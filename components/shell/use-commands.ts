import { useQueryClient } from "@tanstack/react-query";
import { LogOut, Plus, RotateCw, Route, Server, SunMoon, User, Wrench, type LucideIcon } from "lucide-react";
import type { EntryPage } from "@/lib/contracts/catalog";
import { withQuery } from "../data/api";
import { useApi, useRoutes, useServerStates, useUsers } from "../data/queries";
import { useViewer } from "../data/viewer";
import { matchesSearch, plural } from "../format";
import { RESTART, SERVER_NAMES } from "../servers/server-actions";
import { isFailing, SERVER_STATUS } from "../servers/server-status";
import { BulkRun } from "../table/bulk";
import { pagesFor } from "./pages";
import { leave } from "./sign-out";
import { switchTheme } from "./theme";

/** It either leads somewhere or does something. */
export interface Command {
  title: string;
  icon: LucideIcon;
  remark?: string;
  href?: string;
  run?: () => void;
}

const PER_GROUP = 6;

/** What the command menu offers for a search, by heading. */
export function useCommands(search: string): Record<string, Command[]> {
  const [viewer, client] = [useViewer(), useQueryClient()];
  const [states, routes, users] = [useServerStates().data, useRoutes().data ?? [], useUsers().data ?? []];
  const servers = viewer.seesAll ? (states ?? []) : [];
  const path = search && viewer.isAdmin ? withQuery("/tools", { search, limit: PER_GROUP }) : null;
  const found = useApi<EntryPage>(path, ["catalogs"], { keepLast: true }).data?.items ?? [];
  const matching = (commands: Command[]): Command[] => commands.filter(({ title }) => matchesSearch(search, title));
  const restart = (title: string, some: Array<{ name: string }>): Command => ({
    title,
    icon: RotateCw,
    run: () => new BulkRun(RESTART, SERVER_NAMES, client).start(some),
  });
  const failing = servers.filter(isFailing);
  const forAdmins = [
    ...(failing.length > 0 ? [restart(`Restart ${plural(failing.length, "failing server")}`, failing)] : []),
    { title: "Add a server", icon: Plus, href: "/servers?add=1" },
    { title: "New route", icon: Plus, href: "/routes?add=1" },
    { title: "Invite a user", icon: Plus, href: "/users?add=1" },
  ];
  const actions = [
    ...(viewer.isAdmin ? forAdmins : []),
    ...(viewer.role === "viewer" ? [] : [{ title: "New key", icon: Plus, href: "/keys?add=1" }]),
    { title: "Switch theme", icon: SunMoon, run: switchTheme },
    { title: "Sign out", icon: LogOut, run: () => void leave() },
    // Only when asked for by its verb, so that a search for a server followed by Enter restarts nothing.
    ...(viewer.isAdmin && /^restart /i.test(search)
      ? servers.map((server) => restart(`Restart ${server.name}`, [server]))
      : []),
  ];
  const few = (commands: Command[]): Command[] => matching(commands).slice(0, PER_GROUP);
  return {
    Pages: matching(pagesFor(viewer)),
    Servers: few(
      servers.map(({ name, status }) => ({
        title: name,
        remark: SERVER_STATUS[status].title,
        href: `/servers/${name}`,
        icon: Server,
      })),
    ),
    Routes: few(routes.map(({ slug }) => ({ title: slug, href: `/routes/${slug}`, icon: Route }))),
    People: few(
      users.map(({ email }) => ({
        title: email,
        remark: "Usage",
        href: withQuery("/usage", { user: email, by: "tool" }),
        icon: User,
      })),
    ),
    Actions: matching(actions).slice(0, 2 * PER_GROUP),
    Tools: (search ? found : []).map(({ server, kind, name }) => ({
      title: name,
      remark: server,
      href: withQuery("/playground", { server, kind, name }),
      icon: Wrench,
    })),
  };
}
