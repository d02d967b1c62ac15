"use client";

import { Pause, Play, ScrollText } from "lucide-react";
import { useState, type ReactNode } from "react";
import { CallStatus } from "@/components/calls/call-status";
import { useIsLive } from "@/components/data/live";
import { closePanel, setUrlState, useUrlState } from "@/components/data/use-url-state";
import { formatClock, formatDay, formatMs } from "@/components/format";
import { RowButton, textColumn } from "@/components/table/row-cells";
import { Table, type Column } from "@/components/table/table";
import { Status } from "@/components/ui/badge";
import { Button, ButtonLink } from "@/components/ui/button";
import { Empty } from "@/components/ui/empty";
import { ExportLink } from "@/components/ui/export-link";
import { Loaded } from "@/components/ui/loaded";
import { Card, Page } from "@/components/ui/page";
import type { CallSummary } from "@/lib/contracts/activity";
import { CallFilters, useCallFilter } from "./call-filters";
import { CallSheet } from "./call-sheet";
import { useCalls } from "./use-calls";

function timeOf({ startedAt }: CallSummary): ReactNode {
  const date = new Date(startedAt);
  const day = date.toDateString() === new Date().toDateString() ? "" : `${formatDay(date)} `;
  return (
    <time dateTime={startedAt} title={date.toLocaleString()}>
      {day}
      {formatClock(startedAt)}
    </time>
  );
}

const COLUMNS: Array<Column<CallSummary>> = [
  {
    title: "Time",
    className: "w-34 text-muted tabular-nums max-sm:hidden",
    sortBy: ({ startedAt }) => Date.parse(startedAt),
    cell: timeOf,
  },
  {
    title: "Status",
    className: "w-26",
    sortBy: ({ status, denied }) => `${status} ${denied}`,
    cell: (call) => <CallStatus call={call} />,
  },
  {
    title: "Call",
    sortBy: ({ server, tool }) => `${server}/${tool}`,
    cell: (call) => (
      <>
        {call.server && <span className="align-middle font-mono text-xs text-muted max-sm:hidden">{call.server}/</span>}
        <RowButton onClick={() => setUrlState({ open: call.id })}>{call.tool ?? call.method}</RowButton>
        <p className="truncate text-xs text-muted lg:hidden">{call.user ?? call.caller.name}</p>
        {call.error && <p className="line-clamp-2 text-xs wrap-anywhere whitespace-normal text-muted">{call.error}</p>}
      </>
    ),
  },
  {
    title: "Person",
    className: "w-48 max-lg:hidden",
    sortBy: ({ user, caller }) => user ?? caller.name,
    cell: ({ user, caller }) => (
      <span title={caller.name} className={user ? undefined : "text-muted"}>
        {user ?? caller.name}
      </span>
    ),
  },
  textColumn("Route", "w-26 text-muted max-xl:hidden", ({ route }) => route),
  {
    title: "Took",
    className: "w-22 text-right tabular-nums sm:w-26",
    sortBy: ({ durationMs, heldMs }) => durationMs - heldMs,
    cell: ({ durationMs, heldMs }) => (
      <>
        {formatMs(Math.max(0, durationMs - heldMs))}
        {heldMs > 0 && <p className="text-xs text-muted">held {formatMs(heldMs)}</p>}
      </>
    ),
  },
];

export default function CallsPage(): ReactNode {
  const [[get, set], filter, isConnected] = [useUrlState(), useCallFilter(), useIsLive()];
  const [isLive, setLive] = useState(true);
  // While a call is open the list holds still, so that its neighbours stay its neighbours.
  const calls = useCalls(filter, isLive && !get("open"));
  const [order, setOrder] = useState<string[]>([]);
  const more = (): void => {
    setLive(false);
    void calls.fetchNextPage();
  };
  const position = order.indexOf(get("open"));
  const stepBy = (step: number): (() => void) | undefined => {
    const next = position < 0 ? undefined : order[position + step];
    if (!next) return undefined;
    return () => {
      set({ open: next });
      if (next === order.at(-1) && calls.hasNextPage) more();
    };
  };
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
          {isConnected ? (
            <Status tone={isLive ? "good" : "neutral"}>{isLive ? "Live" : "Paused"}</Status>
          ) : (
            <Status tone="warn">Disconnected</Status>
          )}
        </span>
      }
      actions={
        <>
          <Button icon={isLive ? Pause : Play} onClick={() => setLive(!isLive)}>
            {isLive ? "Pause" : "Resume"}
          </Button>
          <ExportLink path="/calls.csv" filter={filter} />
        </>
      }
    >
      <CallFilters shown={calls.data ?? []} />
      <Card>
        <Loaded query={calls} empty={empty}>
          {(all) => (
            <Table
              label="Calls"
              rows={all}
              columns={COLUMNS}
              onOrder={setOrder}
              keyOf={({ id }) => id}
              more={calls.hasNextPage ? more : undefined}
            />
          )}
        </Loaded>
      </Card>
      {get("open") && <CallSheet id={get("open")} onPrevious={stepBy(-1)} onNext={stepBy(1)} onClose={closePanel} />}
    </Page>
  );
}
