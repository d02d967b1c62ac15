import { ShieldCheck, Trash2 } from "lucide-react";
import type { ReactNode } from "react";
import type { GrantView } from "@/lib/contracts/oauth";
import { ConfirmButton } from "../confirm-button";
import { api } from "../data/api";
import { useItems } from "../data/queries";
import { Empty } from "../ui/empty";
import { Loaded } from "../ui/loaded";
import { TimeOrNever, Words } from "../ui/row-cells";
import { Table, type Column } from "../ui/table";

const COLUMNS: Array<Column<GrantView>> = [
  { title: "Client", cell: ({ client }) => <span className="font-medium">{client.name}</span> },
  { title: "User", cell: ({ user }) => user },
  {
    title: "Route",
    cell: ({ route }) => (route ? <code className="text-xs">{route}</code> : <Words words={[]} none="Sign-in only" />),
  },
  { title: "Scopes", className: "max-lg:hidden", cell: ({ scopes }) => <Words words={scopes} /> },
  { title: "Last token", className: "w-24 max-sm:hidden", cell: ({ lastUsedAt }) => <TimeOrNever time={lastUsedAt} /> },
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
      {(all) => <Table label="Grants" rows={all.toReversed()} columns={columns} keyOf={({ id }) => id} />}
    </Loaded>
  );
}
