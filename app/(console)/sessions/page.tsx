"use client";

import { Radio } from "lucide-react";
import type { ReactNode } from "react";
import { useSessions } from "@/components/data/queries";
import { useUrlState } from "@/components/data/use-url-state";
import { formatCount, matchesSearch } from "@/components/format";
import { Status } from "@/components/ui/badge";
import { ButtonLink } from "@/components/ui/button";
import { Empty } from "@/components/ui/empty";
import { Loaded } from "@/components/ui/loaded";
import { Card, Page, Toolbar } from "@/components/ui/page";
import { SearchInput } from "@/components/ui/search-input";
import { RowButton, Table, type Column } from "@/components/ui/table";
import { TimeAgo } from "@/components/ui/time-ago";
import type { SessionView } from "@/lib/contracts/activity";
import { SessionSheet, TRANSPORT_TITLES } from "./session-sheet";

export default function SessionsPage(): ReactNode {
  const sessions = useSessions();
  const [get, set] = useUrlState();
  const columns: Array<Column<SessionView>> = [
    {
      title: "Client",
      cell: ({ id, client }) => (
        <>
          <RowButton onClick={() => set({ open: id })}>{client.name}</RowButton>{" "}
          <span className="text-xs text-muted">{client.version}</span>
        </>
      ),
    },
    { title: "Route", className: "w-24 sm:w-28", cell: ({ route }) => route },
    { title: "Caller", className: "max-lg:hidden", cell: ({ caller }) => caller.name },
    { title: "Revision", className: "w-26 text-muted tabular-nums max-sm:hidden", cell: ({ revision }) => revision },
    {
      title: "Transport",
      className: "w-34 text-muted max-xl:hidden",
      cell: ({ transport }) => TRANSPORT_TITLES[transport],
    },
    {
      title: "Stream",
      className: "w-24 max-xl:hidden",
      cell: ({ listening }) => <Status tone={listening ? "good" : "neutral"}>{listening ? "Open" : "None"}</Status>,
    },
    {
      title: "Calls",
      className: "w-16 text-right tabular-nums max-sm:hidden",
      cell: ({ calls }) => formatCount(calls),
    },
    { title: "Last active", className: "w-28 text-right", cell: ({ lastSeenAt }) => <TimeAgo time={lastSeenAt} /> },
  ];
  const isShown = ({ client, route, caller }: SessionView): boolean =>
    matchesSearch(get("search"), client.name, route, caller.name);
  const empty = (
    <Empty
      icon={Radio}
      title="Nobody is connected"
      action={
        <ButtonLink variant="primary" href="/routes">
          Connect a client
        </ButtonLink>
      }
    >
      Each route has a ready snippet for your IDE.
    </Empty>
  );
  return (
    <Page title="Sessions" description="The clients that are connected now, newest first.">
      <Toolbar>
        <SearchInput label="Filter sessions" value={get("search")} onChange={(search) => set({ search })} />
      </Toolbar>
      <Card>
        <Loaded query={sessions} empty={empty}>
          {(all) => (
            <Table label="Sessions" rows={all.filter(isShown).reverse()} columns={columns} keyOf={({ id }) => id} />
          )}
        </Loaded>
      </Card>
      {get("open") && sessions.data && (
        <SessionSheet
          id={get("open")}
          session={sessions.data.find(({ id }) => id === get("open"))}
          onClose={() => set({ open: null })}
        />
      )}
    </Page>
  );
}
