"use client";

import { Download, Pause, Play, ScrollText, X } from "lucide-react";
import { useState, type ReactNode } from "react";
import { CALL_STATUS_TITLES, CallStatus } from "@/components/calls/call-status";
import { withQuery } from "@/components/data/api";
import { useRoutes, useServers } from "@/components/data/queries";
import { useUrlState } from "@/components/data/use-url-state";
import { formatClock, formatMs } from "@/components/format";
import { Status } from "@/components/ui/badge";
import { Button, buttonClass, ButtonLink } from "@/components/ui/button";
import { Empty } from "@/components/ui/empty";
import { FilterSelect } from "@/components/ui/filter-select";
import { Loaded } from "@/components/ui/loaded";
import { Card, Page, Toolbar } from "@/components/ui/page";
import { SearchInput } from "@/components/ui/search-input";
import { RowButton, Table, type Column } from "@/components/ui/table";
import type { CallSummary } from "@/lib/contracts/activity";
import { CallSheet } from "./call-sheet";
import { useCalls } from "./use-calls";

const FILTERS = ["search", "route", "server", "status", "tool", "session"];

function timeOf({ startedAt }: CallSummary): ReactNode {
  const date = new Date(startedAt);
  const day =
    date.toDateString() === new Date().toDateString()
      ? ""
      : `${date.toLocaleDateString("en", { month: "short", day: "numeric" })} `;
  return (
    <time dateTime={startedAt} title={date.toLocaleString()}>
      {day}
      {formatClock(startedAt)}
    </time>
  );
}

export default function CallsPage(): ReactNode {
  const [get, set] = useUrlState();
  const filter = Object.fromEntries(FILTERS.map((name) => [name, get(name)]));
  const [isLive, setLive] = useState(true);
  const calls = useCalls(filter, isLive);
  const [routes, servers] = [useRoutes().data ?? [], useServers().data ?? []];
  const more = (): void => {
    setLive(false);
    void calls.fetchNextPage();
  };
  const togglePause = (): void => {
    setLive(!isLive);
    if (!isLive) void calls.refetch();
  };

  const columns: Array<Column<CallSummary>> = [
    { title: "Time", className: "w-36 text-muted tabular-nums max-sm:hidden", cell: timeOf },
    { title: "Status", className: "w-26", cell: ({ status }) => <CallStatus status={status} /> },
    {
      title: "Call",
      cell: (call) => (
        <>
          <RowButton onClick={() => set({ open: call.id })}>{call.tool ?? call.method}</RowButton>
          {call.error && <span className="ml-3 text-xs text-muted max-sm:hidden">{call.error}</span>}
        </>
      ),
    },
    { title: "Server", className: "w-32 max-lg:hidden", cell: ({ server }) => server ?? "–" },
    { title: "Route", className: "w-28 text-muted max-lg:hidden", cell: ({ route }) => route ?? "–" },
    { title: "Caller", className: "w-44 text-muted max-xl:hidden", cell: ({ caller }) => caller.name },
    { title: "Took", className: "w-22 text-right tabular-nums", cell: ({ durationMs }) => formatMs(durationMs) },
  ];
  const empty = !Object.values(filter).some(Boolean) && !calls.isPlaceholderData && (
    <Empty
      icon={ScrollText}
      title="No calls yet"
      action={
        <ButtonLink variant="primary" href="/playground">
          Open the playground
        </ButtonLink>
      }
    >
      Calls from clients and from the playground show here as they happen.
    </Empty>
  );
  return (
    <Page
      title="Calls"
      badge={
        <span className="text-muted">
          <Status tone={isLive ? "good" : "neutral"}>{isLive ? "Live" : "Paused"}</Status>
        </span>
      }
      actions={
        <>
          <Button icon={isLive ? Pause : Play} onClick={togglePause}>
            {isLive ? "Pause" : "Resume"}
          </Button>
          <a download href={withQuery("/api/v1/calls.csv", filter)} className={buttonClass({})}>
            <Download aria-hidden className="size-3.5" />
            Export CSV
          </a>
        </>
      }
    >
      <Toolbar>
        <SearchInput
          label="Search names, callers, errors"
          value={get("search")}
          onChange={(search) => set({ search })}
        />
        <FilterSelect
          label="Route"
          all="All routes"
          options={routes.map(({ slug }) => slug)}
          value={get("route")}
          onChange={(route) => set({ route })}
        />
        <FilterSelect
          label="Server"
          all="All servers"
          options={[...new Set([...servers.map(({ name }) => name), ...routes.flatMap((route) => route.servers)])]}
          value={get("server")}
          onChange={(server) => set({ server })}
        />
        <FilterSelect
          label="Status"
          all="Any status"
          options={CALL_STATUS_TITLES}
          value={get("status")}
          onChange={(status) => set({ status })}
        />
        {["tool", "session"].filter(get).map((name) => (
          <Button key={name} icon={X} title="Remove this filter" onClick={() => set({ [name]: null })}>
            {name}: {get(name).slice(0, 24)}
          </Button>
        ))}
      </Toolbar>
      <Card>
        <Loaded query={calls} empty={empty}>
          {(all) => (
            <Table
              label="Calls"
              rows={all}
              columns={columns}
              keyOf={({ id }) => id}
              more={calls.hasNextPage ? more : undefined}
            />
          )}
        </Loaded>
      </Card>
      {get("open") && <CallSheet id={get("open")} onClose={() => set({ open: null })} />}
    </Page>
  );
}
