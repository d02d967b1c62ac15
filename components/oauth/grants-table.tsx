import { ShieldCheck, Trash2 } from "lucide-react";
import type { ReactNode } from "react";
import type { GrantView } from "@/lib/contracts/oauth";
import { ConfirmButton } from "../confirm-button";
import { api } from "../data/api";
import { useItems } from "../data/queries";
import { Empty } from "../ui/empty";
import { Loaded } from "../ui/loaded";
import { eachRow } from "../table/bulk";
import { textColumn, timeColumn, Words, wordsColumn } from "../table/row-cells";
import { Table, type Bulk, type Column } from "../table/table";

const COLUMNS: Array<Column<GrantView>> = [
  {
    title: "Client",
    sortBy: ({ client }) => client.name,
    cell: ({ client }) => <span className="font-medium">{client.name}</span>,
  },
  textColumn("User", "", ({ user }) => user),
  {
    title: "Route",
    sortBy: ({ route }) => route,
    cell: ({ route }) => (route ? <code className="text-xs">{route}</code> : <Words words={[]} none="Sign-in only" />),
  },
  wordsColumn("Scopes", "max-lg:hidden", ({ scopes }) => scopes),
  timeColumn("Last token", "w-24 max-sm:hidden", ({ lastUsedAt }) => lastUsedAt),
  {
    title: "Actions",
    untitled: true,
    className: "w-14 text-right",
    cell: ({ id, client, user }) => (
      <ConfirmButton
        variant="quiet"
        small
        icon={Trash2}
        label={`Revoke ${client.name} for ${user}`}
        question={`Revoke the access of ${client.name}?`}
        consequence={`Its tokens stop working at once, and its sessions end. ${user} can sign in from it again.`}
        verb="Revoke"
        act={() => api("DELETE", `/grants/${id}`)}
      />
    ),
  },
];

const BULK: Bulk<GrantView> = {
  noun: "grant",
  nameOf: ({ client, user }) => `${client.name} for ${user}`,
  actions: [
    {
      title: "Revoke",
      done: "Revoked",
      icon: Trash2,
      warning: () => "Their tokens stop working, and their sessions end.",
      act: eachRow(({ id }) => api("DELETE", `/grants/${id}`)),
      undo: "delay",
    },
  ],
};

export function GrantsTable({ user, client }: { user?: string; client?: string }): ReactNode {
  const grants = useItems<GrantView>("/grants", ["clients", "routes"], { filter: { user, client } });
  const empty = (
    <Empty icon={ShieldCheck} title="No grants yet">
      Paste a route&apos;s URL into an IDE and sign in. Each consent shows here.
    </Empty>
  );
  const columns = COLUMNS.filter(({ title }) => title !== "User" || !user);
  return (
    <Loaded query={grants} empty={empty}>
      {(all) => (
        <Table
          label="Grants"
          rows={all.toReversed()}
          columns={columns}
          keyOf={({ id }) => id}
          bulk={BULK}
          urlPrefix="grants-"
        />
      )}
    </Loaded>
  );
}
