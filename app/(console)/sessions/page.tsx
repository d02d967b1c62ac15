"use client";

import { Radio, Unplug } from "lucide-react";
import type { ReactNode } from "react";
import { api } from "@/components/data/api";
import { useSessions } from "@/components/data/queries";
import { closePanel, useUrlState } from "@/components/data/use-url-state";
import { matchesSearch } from "@/components/format";
import { Status } from "@/components/ui/badge";
import { ButtonLink } from "@/components/ui/button";
import { Empty } from "@/components/ui/empty";
import { Loaded } from "@/components/ui/loaded";
import { Card, Page, Toolbar } from "@/components/ui/page";
import { SearchInput } from "@/components/ui/search-input";
import { eachRow } from "@/components/table/bulk";
import { numberColumn, RowButton, textColumn, timeColumn } from "@/components/table/row-cells";
import { Table, type Bulk, type Column } from "@/components/table/table";
import type { SessionView } from "@/lib/contracts/activity";
import { SessionSheet } from "./session-sheet";

const BULK: Bulk<SessionView> = {
  noun: "session",
  nameOf: ({ client, user, caller }) => `${client.name} of ${user ?? caller.name}`,
  actions: [
    {
      title: "End",
      done: "Ended",
      icon: Unplug,
      warning: () => "Running calls are cancelled. A client may connect again; to keep it out, revoke its key.",
      act: eachRow(({ id }) => api("DELETE", `/sessions/${id}`)),
      undo: "delay",
    },
  ],
};

export default function SessionsPage(): ReactNode {
  const sessions = useSessions();
  const [get, set] = useUrlState();
  const columns: Array<Column<SessionView>> = [
    {
      title: "Client",
      sortBy: ({ client }) => client.name,
      cell: ({ id, client }) => (
        <>
          <RowButton onClick={() => set({ open: id })}>{client.name}</RowButton>{" "}
          <span className="text-xs text-muted">{client.version}</span>
        </>
      ),
    },
    textColumn("Person", "max-sm:hidden", ({ user }) => user),
    textColumn("Caller", "text-muted max-lg:hidden", ({ caller, user }) =>
      caller.name === user ? "Signed in" : caller.name,
    ),
    textColumn("Route", "w-24 sm:w-28", ({ route }) => route),
    textColumn("Revision", "w-26 text-muted tabular-nums max-xl:hidden", ({ revision }) => revision),
    {
      title: "Stream",
      className: "w-22 max-xl:hidden",
      sortBy: ({ listening }) => Number(listening),
      cell: ({ listening }) => <Status tone={listening ? "good" : "neutral"}>{listening ? "Open" : "None"}</Status>,
    },
    numberColumn("Calls", "w-16 max-sm:hidden", ({ calls }) => calls),
    timeColumn("Last active", "w-26 text-right", ({ lastSeenAt }) => lastSeenAt),
  ];
  const isShown = ({ client, route, caller, user }: SessionView): boolean =>
    matchesSearch(get("search"), client.name, route, caller.name, user ?? "");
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
            <Table
              label="Sessions"
              rows={all.filter(isShown).reverse()}
              columns={columns}
              keyOf={({ id }) => id}
              bulk={BULK}
            />
          )}
        </Loaded>
      </Card>
      {get("open") && sessions.data && (
        <SessionSheet
          id={get("open")}
          session={sessions.data.find(({ id }) => id === get("open"))}
          onClose={closePanel}
        />
      )}
    </Page>
  );
}
