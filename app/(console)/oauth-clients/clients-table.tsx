import { AppWindow, RefreshCw, Trash2 } from "lucide-react";
import type { ReactNode } from "react";
import { ConfirmButton } from "@/components/confirm-button";
import { api } from "@/components/data/api";
import { useItems } from "@/components/data/queries";
import { useUrlState } from "@/components/data/use-url-state";
import { plural } from "@/components/format";
import { Badge } from "@/components/ui/badge";
import { Empty } from "@/components/ui/empty";
import { Loaded } from "@/components/ui/loaded";
import { RowName, TimeOrNever, Words } from "@/components/ui/row-cells";
import { Table, type Column } from "@/components/ui/table";
import type { ClientView, IssuedClient } from "@/lib/contracts/oauth-client";

interface Props {
  add: ReactNode;
  onEdit: (client: ClientView) => void;
  onIssued: (client: IssuedClient) => void;
}

const SOURCES = { admin: "By an admin", self: "By itself", document: "By its document" };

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

export function ClientsTable({ add, onEdit, onIssued }: Props): ReactNode {
  const [, set] = useUrlState();
  const clients = useItems<ClientView>("/oauth-clients", ["clients", "routes"]);
  const columns: Array<Column<ClientView>> = [
    { title: "Name", cell: (client) => <RowName onClick={() => onEdit(client)}>{client.client_name}</RowName> },
    {
      title: "Registered",
      className: "w-36 max-sm:hidden",
      cell: ({ source }) => <Badge tone={source === "admin" ? "accent" : "neutral"}>{SOURCES[source]}</Badge>,
    },
    { title: "Own routes", className: "max-lg:hidden", cell: ({ routes }) => <Words words={routes} /> },
    {
      title: "Grants",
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
    {
      title: "Last token",
      className: "w-24 max-sm:hidden",
      cell: ({ lastUsedAt }) => <TimeOrNever time={lastUsedAt} />,
    },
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
          keyOf={({ client_id: id }) => id}
        />
      )}
    </Loaded>
  );
}
