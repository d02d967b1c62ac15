"use client";

import { Plus } from "lucide-react";
import type { ReactNode } from "react";
import { useItems } from "@/components/data/queries";
import { closePanel, useEditing, useUrlState } from "@/components/data/use-url-state";
import { GrantsTable } from "@/components/oauth/grants-table";
import { ShownOnce, useShownOnce } from "@/components/shown-once";
import { Button } from "@/components/ui/button";
import { Tabs } from "@/components/ui/choice-bar";
import { Dialog } from "@/components/ui/dialog";
import { Card, Page, Toolbar } from "@/components/ui/page";
import type { ClientView, IssuedClient } from "@/lib/contracts/oauth-client";
import { ClientForm } from "./client-form";
import { ClientsTable } from "./clients-table";
import { RefusalsTable } from "./refusals-table";
import { ServerSettings } from "./server-settings";

const TABS = { clients: "Clients", grants: "Grants", refusals: "Refusals", settings: "Registration and keys" };

export default function OAuthClientsPage(): ReactNode {
  const [get, set] = useUrlState();
  const tab = (get("tab") in TABS ? get("tab") : "clients") as keyof typeof TABS;
  const clients = useItems<ClientView>("/oauth-clients", ["clients", "routes"]);
  const [editing, setEditing] = useEditing(clients.data, ({ client_id: id }) => id);
  const [issued, setIssued] = useShownOnce<IssuedClient>("oauth client");
  const saved = (client: IssuedClient): void => {
    if (editing === "new" || client.client_secret) setIssued(client);
    closePanel();
  };
  const add = (
    <Button variant="primary" icon={Plus} onClick={() => setEditing("new")}>
      Register a client
    </Button>
  );
  return (
    <Page
      title="OAuth clients"
      description="Most IDEs register themselves. A client has no access until a user allows it, or you give it a route."
      actions={add}
    >
      <Tabs label="OAuth" options={TABS} value={tab} onChange={(next) => set({ tab: next, client: null, sort: null })}>
        {tab === "grants" && get("client") && (
          <Toolbar>
            <span className="text-muted">The grants of one client.</span>
            <Button small onClick={() => set({ client: null })}>
              Show all
            </Button>
          </Toolbar>
        )}
        {tab === "settings" ? (
          <ServerSettings />
        ) : (
          <Card>
            {tab === "clients" && <ClientsTable clients={clients} add={add} onEdit={setEditing} onIssued={setIssued} />}
            {tab === "grants" && <GrantsTable client={get("client")} />}
            {tab === "refusals" && <RefusalsTable />}
          </Card>
        )}
      </Tabs>
      {editing && (
        <Dialog
          shape="wide"
          title={editing === "new" ? "Register a client" : editing.client_name}
          description={editing !== "new" && `Client id: ${editing.client_id}`}
          onClose={closePanel}
        >
          <ClientForm saved={editing === "new" ? undefined : editing} onSaved={saved} />
        </Dialog>
      )}
      {issued && (
        <ShownOnce
          title={issued.client_name}
          description={
            issued.client_secret ? "Copy the secret now. It is not shown again." : "Give this id to the client."
          }
          values={{ "Client id": issued.client_id, "Client secret": issued.client_secret }}
          onClose={() => setIssued(undefined)}
        />
      )}
    </Page>
  );
}
