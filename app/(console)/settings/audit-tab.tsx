import { keepPreviousData, useInfiniteQuery, type UseInfiniteQueryResult } from "@tanstack/react-query";
import { Download, X } from "lucide-react";
import { useState, type ReactNode } from "react";
import { api, withQuery } from "@/components/data/api";
import { useUrlState } from "@/components/data/use-url-state";
import { formatClock } from "@/components/format";
import { Badge } from "@/components/ui/badge";
import { Button, buttonClass } from "@/components/ui/button";
import { FilterSelect } from "@/components/ui/filter-select";
import { Loaded } from "@/components/ui/loaded";
import { Card, Toolbar } from "@/components/ui/page";
import { SearchInput } from "@/components/ui/search-input";
import { RowButton, Table, type Column } from "@/components/ui/table";
import type { AuditEvent } from "@/lib/contracts/audit";
import type { Page } from "@/lib/contracts/fields";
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
      api<Page<AuditEvent>>("GET", withQuery("/audit", { ...filter, cursor }), undefined, { signal }),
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
      {date.toLocaleDateString("en", { month: "short", day: "numeric" })} {formatClock(time)}
    </time>
  );
}

export function AuditTab(): ReactNode {
  const [get, set] = useUrlState();
  const filter = Object.fromEntries(FILTERS.map((name) => [name, get(name)]));
  const events = useAudit(filter);
  const [opened, setOpened] = useState<AuditEvent>();

  const columns: Array<Column<AuditEvent>> = [
    { title: "Time", className: "w-36 text-muted tabular-nums max-sm:hidden", cell: timeOf },
    { title: "Who", className: "w-48 max-lg:hidden", cell: ({ actor }) => actor.name },
    {
      title: "Action",
      className: "sm:w-64",
      cell: (event) => (
        <>
          <span className="flex items-center gap-2">
            <RowButton onClick={() => setOpened(event)}>{event.action}</RowButton>
            {event.outcome === "refused" && <Badge tone="bad">Refused</Badge>}
          </span>
          <span className="block truncate text-xs text-muted lg:hidden">{event.actor.name}</span>
        </>
      ),
    },
    {
      title: "Target",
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
    <>
      <Toolbar>
        <SearchInput label="Search the audit trail" value={get("search")} onChange={(search) => set({ search })} />
        <FilterSelect
          label="Action"
          all="All actions"
          options={{ ...(filter.action && { [filter.action]: filter.action }), ...SUBJECTS }}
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
        {["actor", "target"].filter(get).map((name) => (
          <Button key={name} icon={X} title="Remove this filter" onClick={() => set({ [name]: null })}>
            {name}: {get(name).slice(0, 24)}
          </Button>
        ))}
        <a download href={withQuery("/api/v1/audit.csv", filter)} className={`${buttonClass({})} sm:ml-auto`}>
          <Download aria-hidden className="size-3.5" />
          Export CSV
        </a>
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
      {opened && <AuditSheet event={opened} onFilter={set} onClose={() => setOpened(undefined)} />}
    </>
  );
}
