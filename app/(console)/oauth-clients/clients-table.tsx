import type { UseQueryResult } from "@tanstack/react-query";
import { AppWindow, RefreshCw, Trash2 } from "lucide-react";
import type { ReactNode } from "react";
import { ConfirmButton } from "@/components/confirm-button";
import { api } from "@/components/data/api";
import { useUrlState } from "@/components/data/use-url-state";
import { plural } from "@/components/format";
import { Badge } from "@/components/ui/badge";
import { Empty } from "@/components/ui/empty";
import { Loaded } from "@/components/ui/loaded";
import { eachRow } from "@/components/table/bulk";
import { RowName, timeColumn, wordsColumn } from "@/components/table/row-cells";
import { Table, type Bulk, type Column } from "@/components/table/table";
import type { ClientView, IssuedClient } from "@/lib/contracts/oauth-client";

interface Props {
  clients: UseQueryResult<ClientView[]>;
  add: ReactNode;
  onEdit: (client: ClientView) => void;
  onIssued: (client: IssuedClient) => void;
}

const SOURCES = { admin: "By an admin", self: "By itself", document: "By its document" };

const BULK: Bulk<ClientView> = {
  noun: "client",
  nameOf: ({ client_name: name }) => name,
  actions: [
    {
      title: "Delete",
      done: "Deleted",
      icon: Trash2,
      warning: () => "Their grants are deleted, and all their tokens stop working.",
      act: eachRow(({ client_id: id }) => api("DELETE", `/oauth-clients/${encodeURIComponent(id)}`)),
      undo: "delay",
    },
  ],
};

function ClientActions({ client, onIssued }: { client: ClientView } & Pick<Props, "onIssued">): ReactNode {
  const { client_name: name, grants } = client;
  const path = `/oauth-clients/${encodeURIComponent(client.client_id)}`;
  return (
    <>
      {client.token_endpoint_auth_method?.startsWith("client_secret") && (
        <ConfirmButton
          variant="quiet"
          small
          icon={RefreshCw}
          label={`Rotate the secret of ${name}`}
          question={`Rotate the secret of ${name}?`}
          consequence="The present secret stops working at once, as do the tokens that the client got for itself."
          verb="Rotate"
          act={() => api<IssuedClient>("POST", `${path}/rotate`).then(onIssued)}
        />
      )}
      <ConfirmButton
        variant="quiet"
        small
        icon={Trash2}
        label={`Delete ${name}`}
        question={`Delete ${name}?`}
        consequence={`It has ${plural(grants, "grant")}. All its tokens stop working at once.`}
        verb="Delete"
        act={() => api("DELETE", path)}
      />
    </>
  );
}

export function ClientsTable({ clients, add, onEdit, onIssued }: Props): ReactNode {
  const [, set] = useUrlState();
  const columns: Array<Column<ClientView>> = [
    {
      title: "Name",
      sortBy: ({ client_name: name }) => name,
      cell: (client) => <RowName onClick={() => onEdit(client)}>{client.client_name}</RowName>,
    },
    {
      title: "Registered",
      sortBy: ({ source }) => source,
      className: "w-36 max-sm:hidden",
      cell: ({ source }) => <Badge tone={source === "admin" ? "accent" : "neutral"}>{SOURCES[source]}</Badge>,
    },
    wordsColumn("Own routes", "max-lg:hidden", ({ routes }) => routes),
    {
      title: "Grants",
      sortBy: ({ grants }) => grants,
      className: "w-18",
      cell: ({ grants, client_id: client, client_name: name }) =>
        grants > 0 ? (
          <button
            type="button"
            aria-label={`${plural(grants, "grant")} of ${name}`}
            className="min-w-6 text-left link"
            onClick={() => set({ tab: "grants", client })}
          >
            {grants}
          </button>
        ) : (
          <span className="text-muted">0</span>
        ),
    },
    timeColumn("Last token", "w-24 max-sm:hidden", ({ lastUsedAt }) => lastUsedAt),
    {
      title: "Actions",
      untitled: true,
      className: "w-22 text-right",
      cell: (client) => <ClientActions client={client} onIssued={onIssued} />,
    },
  ];
  const empty = (
    <Empty icon={AppWindow} title="No OAuth clients yet" action={add}>
      Paste a route&apos;s URL into an IDE, and it shows here. Register one yourself for a script or a service.
    </Empty>
  );
  return (
    <Loaded query={clients} empty={empty}>
      {(all) => (
        <Table
          label="OAuth clients"
          rows={all.toSorted((a, b) => b.createdAt.localeCompare(a.createdAt))}
          columns={columns}
          bulk={BULK}
          keyOf={({ client_id: id }) => id}
        />
      )}
    </Loaded>
  );
}
