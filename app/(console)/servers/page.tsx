"use client";

import clsx from "clsx";
import { FlaskConical, Pencil, Plus, ScrollText, Server } from "lucide-react";
import { useRouter } from "next/navigation";
import { useState, type ReactNode } from "react";
import { withQuery } from "@/components/data/api";
import { useRoutes, useServers, useTrafficBy } from "@/components/data/queries";
import { closePanel, useUrlState } from "@/components/data/use-url-state";
import { useViewer } from "@/components/data/viewer";
import { matchesSearch } from "@/components/format";
import { AddServerDialog, useFileDrop, type Added } from "@/components/servers/add-server-dialog";
import { SERVER_NAMES, serverActions } from "@/components/servers/server-actions";
import { isFailing, SERVER_STATUS, targetOf } from "@/components/servers/server-status";
import { Table, type Bulk } from "@/components/table/table";
import { selectionParam } from "@/components/table/use-table-state";
import { Button } from "@/components/ui/button";
import { ChoiceBar } from "@/components/ui/choice-bar";
import { Empty } from "@/components/ui/empty";
import { FilterSelect } from "@/components/ui/filter-select";
import { Loaded } from "@/components/ui/loaded";
import { Card, Page, Toolbar } from "@/components/ui/page";
import { SearchInput } from "@/components/ui/search-input";
import { UnlessReadOnly } from "@/components/unless-read-only";
import type { ServerView } from "@/lib/contracts/server";
import { SERVER_COLUMNS, type ServerRow } from "./server-columns";

const { ready, starting, disabled, failed } = SERVER_STATUS;
const STATUS_TITLES = {
  all: "All",
  failing: "Failing",
  failed: failed.title,
  "needs-auth": SERVER_STATUS["needs-auth"].title,
  starting: starting.title,
  ready: ready.title,
  disabled: disabled.title,
  checks: "Checks failed",
  outdated: "Outdated",
};

function hasStatus(server: ServerView, status: string): boolean {
  if (status === "checks") return server.checks.failing > 0;
  if (status === "outdated") return server.update !== null;
  return status === "all" || (status === "failing" ? isFailing(server) : server.status === status);
}

function StatusCounts({ servers, chosen }: { servers: ServerView[]; chosen: string }): ReactNode {
  const [, set] = useUrlState();
  const options = Object.entries(STATUS_TITLES).flatMap(([status, title]): Array<[string, ReactNode]> => {
    const count = servers.filter((server) => hasStatus(server, status)).length;
    // "Failing" covers "failed", which only a link asks for.
    if (status !== chosen && status !== "all" && (count === 0 || status === "failed")) return [];
    const look = status === "failing" && count > 0 ? "text-bad" : "text-muted";
    return [
      [
        status,
        <>
          {title} <span className={`ml-0.5 tabular-nums ${look}`}>{count}</span>
        </>,
      ],
    ];
  });
  return (
    <ChoiceBar
      label="Status"
      options={Object.fromEntries(options)}
      value={chosen}
      onChange={(status) => set({ status: status === "all" ? null : status })}
    />
  );
}

/** A server that went onto one route ends on its tools there. Others lead the list, and several are selected too. */
function placeOf({ names, routes }: Added): string {
  if (routes.length === 1) return withQuery(`/routes/${routes[0]}`, { server: names[0] });
  const added = selectionParam(names);
  return withQuery("/servers", { added, selected: names.length > 1 ? added : null });
}

export default function ServersPage(): ReactNode {
  const [servers, routes, traffic] = [useServers(), useRoutes().data ?? [], useTrafficBy("server")];
  const [[get, set], router] = [useUrlState(), useRouter()];
  const { isAdmin } = useViewer();
  const [dropped, setDropped] = useState<File>();
  const [dropHandlers, isOver] = useFileDrop((file) => (setDropped(file), set({ add: "1" })));
  const tags = [...new Set(servers.data?.flatMap((server) => server.tags))].sort();
  const status = get("status") || "all";
  const added = new Set(get("added").split(","));
  const found = (servers.data ?? []).filter(
    (server) =>
      matchesSearch(get("search"), server.name, server.description, targetOf(server), ...server.tags) &&
      (!get("tag") || server.tags.includes(get("tag"))),
  );
  const rows = found
    .filter((server) => hasStatus(server, status))
    .map((server) => ({ ...server, traffic: traffic.get(server.name), isNew: added.has(server.name) }))
    .sort((a, b) => Number(b.isNew) - Number(a.isNew));
  const bulk: Bulk<ServerRow> = {
    ...SERVER_NAMES,
    actions: serverActions(
      tags,
      routes.map(({ slug }) => slug),
    ),
    menu: ({ name }) => [
      { title: "Edit", icon: Pencil, onSelect: () => router.push(`/servers/${name}?tab=settings`) },
      { title: "Log", icon: ScrollText, onSelect: () => router.push(`/servers/${name}?tab=log`) },
      { title: "Try", icon: FlaskConical, onSelect: () => router.push(`/playground?server=${name}`) },
    ],
  };
  const add = (
    <UnlessReadOnly>
      <Button variant="primary" icon={Plus} onClick={() => (setDropped(undefined), set({ add: "1" }))}>
        Add server
      </Button>
    </UnlessReadOnly>
  );
  const empty = (
    <Empty icon={Server} title="No servers yet" action={add}>
      Paste a URL, a command, an OpenAPI description or the config that your IDE already has.
    </Empty>
  );
  return (
    <div {...(isAdmin && dropHandlers)} className={clsx("min-h-dvh", isOver && "bg-accent-soft")}>
      <Page
        title="Servers"
        description={`Where the tools come from.${isAdmin ? " Drop a client's config file here to import it." : ""}`}
        actions={add}
      >
        <Toolbar>
          <SearchInput label="Filter servers" value={get("search")} onChange={(search) => set({ search })} />
          {(tags.length > 0 || get("tag")) && (
            <FilterSelect
              label="Tag"
              all="All tags"
              options={tags}
              value={get("tag")}
              onChange={(tag) => set({ tag })}
            />
          )}
          <StatusCounts servers={found} chosen={status} />
        </Toolbar>
        <Card>
          <Loaded query={servers} empty={empty}>
            {() => (
              <Table label="Servers" rows={rows} columns={SERVER_COLUMNS} keyOf={({ name }) => name} bulk={bulk} />
            )}
          </Loaded>
        </Card>
      </Page>
      {get("add") && (
        <UnlessReadOnly>
          <AddServerDialog file={dropped} onClose={closePanel} onAdded={(done) => router.replace(placeOf(done))} />
        </UnlessReadOnly>
      )}
    </div>
  );
}
