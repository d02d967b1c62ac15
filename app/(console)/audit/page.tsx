"use client";

import { keepPreviousData, useInfiniteQuery, type UseInfiniteQueryResult } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { api, withQuery } from "@/components/data/api";
import { closePanel, useUrlState } from "@/components/data/use-url-state";
import { formatClock, formatDay } from "@/components/format";
import { Badge } from "@/components/ui/badge";
import { ExportLink } from "@/components/ui/export-link";
import { FilterChips } from "@/components/ui/filter-chips";
import { FilterSelect } from "@/components/ui/filter-select";
import { Loaded } from "@/components/ui/loaded";
import { Card, Page, Toolbar } from "@/components/ui/page";
import { SearchInput } from "@/components/ui/search-input";
import { RowButton } from "@/components/table/row-cells";
import { Table, type Column } from "@/components/table/table";
import type { AuditEvent } from "@/lib/contracts/audit";
import type { Page as ListPage } from "@/lib/contracts/fields";
import { AuditSheet, summaryOf } from "./audit-sheet";

const FILTERS = ["search", "action", "outcome", "actor", "target"];
const SUBJECTS = {
  account: "Accounts",
  user: "Users",
  server: "Servers",
  route: "Routes",
  key: "Keys",
  approval: "Approvals",
  consent: "Consents",
  "oauth-client": "OAuth clients",
  config: "Import, export",
  settings: "Settings",
};

function useAudit(filter: Record<string, string>): UseInfiniteQueryResult<AuditEvent[]> {
  return useInfiniteQuery({
    queryKey: ["/audit", filter],
    queryFn: ({ pageParam: cursor, signal }) =>
      api<ListPage<AuditEvent>>("GET", withQuery("/audit", { ...filter, cursor }), undefined, { signal }),
    initialPageParam: "",
    getNextPageParam: ({ nextCursor }) => nextCursor,
    select: ({ pages }) => pages.flatMap(({ items }) => items),
    placeholderData: keepPreviousData,
    gcTime: 0,
    meta: { topics: ["audit"] },
  });
}

function timeOf({ time }: AuditEvent): ReactNode {
  const date = new Date(time);
  return (
    <time dateTime={time} title={date.toLocaleString()}>
      {formatDay(date)} {formatClock(time)}
    </time>
  );
}

export default function AuditPage(): ReactNode {
  const [get, set] = useUrlState();
  const filter = Object.fromEntries(FILTERS.map((name) => [name, get(name)]));
  const events = useAudit(filter);
  const opened = events.data?.find(({ id }) => id === get("open"));

  const columns: Array<Column<AuditEvent>> = [
    {
      title: "Time",
      sortBy: ({ time }) => Date.parse(time),
      className: "w-36 text-muted tabular-nums max-sm:hidden",
      cell: timeOf,
    },
    {
      title: "Who",
      sortBy: ({ actor }) => actor.name,
      className: "w-48 max-lg:hidden",
      cell: ({ actor }) => actor.name,
    },
    {
      title: "Action",
      sortBy: ({ action }) => action,
      className: "sm:w-64",
      cell: (event) => (
        <>
          <span className="flex items-center gap-2">
            <RowButton onClick={() => set({ open: event.id })}>{event.action}</RowButton>
            {event.outcome === "refused" && <Badge tone="bad">Refused</Badge>}
          </span>
          <span className="block truncate text-xs text-muted lg:hidden">{event.actor.name}</span>
        </>
      ),
    },
    {
      title: "Target",
      sortBy: ({ target }) => target,
      className: "max-sm:w-32 xl:w-48",
      cell: (event) => (
        <>
          {event.target ?? "–"}
          <span className="block text-xs text-muted tabular-nums sm:hidden">{timeOf(event)}</span>
        </>
      ),
    },
    { title: "Details", className: "text-xs text-muted max-xl:hidden", cell: summaryOf },
  ];
  return (
    <Page
      title="Audit"
      description="Who changed what, and what was refused."
      actions={<ExportLink path="/audit.csv" filter={filter} />}
    >
      <Toolbar>
        <SearchInput label="Search the audit trail" value={get("search")} onChange={(search) => set({ search })} />
        <FilterSelect
          label="Action"
          all="All actions"
          options={SUBJECTS}
          value={get("action")}
          onChange={(action) => set({ action })}
        />
        <FilterSelect
          label="Outcome"
          all="Any outcome"
          options={{ ok: "Done", refused: "Refused" }}
          value={get("outcome")}
          onChange={(outcome) => set({ outcome })}
        />
        <FilterChips names={["actor", "target"]} />
      </Toolbar>
      <Card>
        <Loaded query={events}>
          {(all) => (
            <Table
              label="Audit trail"
              rows={all}
              columns={columns}
              keyOf={({ id }) => id}
              more={events.hasNextPage ? () => void events.fetchNextPage() : undefined}
            />
          )}
        </Loaded>
      </Card>
      {opened && <AuditSheet event={opened} onFilter={set} onClose={closePanel} />}
    </Page>
  );
}
