"use client";

import { Command } from "cmdk";
import { Route, Server, Wrench } from "lucide-react";
import { useRouter } from "next/navigation";
import { useState, type ReactNode } from "react";
import type { EntryPage } from "@/lib/contracts/catalog";
import { withQuery } from "../data/api";
import { useApi, useRoutes, useServers } from "../data/queries";
import { useViewer } from "../data/viewer";
import { matchesSearch } from "../format";
import { pagesFor } from "./pages";

const PER_GROUP = 6;

export default function CommandMenu({ onClose }: { onClose: () => void }): ReactNode {
  const router = useRouter();
  const [search, setSearch] = useState("");
  const [chosen, setChosen] = useState("");
  const [servers, routes] = [useServers().data ?? [], useRoutes().data ?? []];
  const viewer = useViewer();
  const found = useApi<EntryPage>(
    search && viewer.isAdmin ? withQuery("/tools", { search, limit: PER_GROUP }) : null,
    ["catalogs"],
    {
      keepLast: true,
    },
  );
  const matching = <Item extends { title: string }>(items: Item[]): Item[] =>
    items.filter(({ title }) => matchesSearch(search, title));
  const groups: Record<string, Array<ReturnType<typeof pagesFor>[number] & { remark?: string }>> = {
    Pages: matching(pagesFor(viewer)),
    Servers: matching(servers.map(({ name }) => ({ title: name, href: `/servers/${name}`, icon: Server }))).slice(
      0,
      PER_GROUP,
    ),
    Routes: matching(routes.map(({ slug }) => ({ title: slug, href: `/routes/${slug}`, icon: Route }))).slice(
      0,
      PER_GROUP,
    ),
    Tools: (search ? (found.data?.items ?? []) : []).map(({ server, kind, name }) => ({
      title: name,
      remark: server,
      href: withQuery("/playground", { server, kind, name }),
      icon: Wrench,
    })),
  };
  // Tools arrive after the keystroke, so the first item is chosen here whenever the chosen one has gone.
  const hrefs = Object.values(groups).flatMap((items) => items.map(({ href }) => href));
  const go = (href: string): void => {
    router.push(href);
    onClose();
  };
  return (
    <Command.Dialog
      open
      onOpenChange={onClose}
      label="Search"
      shouldFilter={false}
      value={hrefs.includes(chosen) ? chosen : (hrefs[0] ?? "")}
      onValueChange={setChosen}
      overlayClassName="fixed inset-0 z-40 bg-scrim"
      contentClassName="fixed top-[14dvh] left-1/2 z-40 w-[calc(100%-1.5rem)] max-w-xl -translate-x-1/2 overflow-clip rounded-xl border bg-surface shadow-pop"
    >
      <Command.Input
        value={search}
        onValueChange={setSearch}
        maxLength={200}
        placeholder="Find a page, server, route or tool"
        className="h-12 w-full border-b px-4 outline-none"
      />
      <Command.List className="max-h-[60dvh] overflow-y-auto p-2">
        <Command.Empty className="p-6 text-center text-muted">Nothing matches.</Command.Empty>
        {Object.entries(groups).map(
          ([heading, items]) =>
            items.length > 0 && (
              <Command.Group
                key={heading}
                heading={heading}
                className="**:[[cmdk-group-heading]]:p-2 **:[[cmdk-group-heading]]:text-xs **:[[cmdk-group-heading]]:text-muted"
              >
                {items.map(({ href, title, remark, icon: Icon }) => (
                  <Command.Item
                    key={href}
                    value={href}
                    onSelect={() => go(href)}
                    className="flex h-8 cursor-pointer items-center gap-2.5 rounded-md px-2 aria-selected:bg-hover"
                  >
                    <Icon aria-hidden className="size-4 shrink-0 text-muted" />
                    <span className="truncate">{title}</span>
                    <span className="ml-auto text-xs text-muted">{remark}</span>
                  </Command.Item>
                ))}
              </Command.Group>
            ),
        )}
      </Command.List>
    </Command.Dialog>
  );
}
