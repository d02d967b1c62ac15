import { BadgeCheck, Plus, Trash2 } from "lucide-react";
import { useState, type ReactNode } from "react";
import { ConfirmButton } from "@/components/confirm-button";
import { api } from "@/components/data/api";
import { useItems } from "@/components/data/queries";
import { Button } from "@/components/ui/button";
import { Dialog } from "@/components/ui/dialog";
import { Empty } from "@/components/ui/empty";
import { Loaded } from "@/components/ui/loaded";
import { Card } from "@/components/ui/page";
import { RowName, Words } from "@/components/ui/row-cells";
import { Table, type Column } from "@/components/ui/table";
import type { IssuerView } from "@/lib/contracts/issuer";
import { IssuerForm, VERIFICATIONS } from "./issuer-form";

export function IssuersTab(): ReactNode {
  const issuers = useItems<IssuerView>("/issuers", ["issuers"]);
  const [editing, setEditing] = useState<IssuerView | "new">();
  const columns: Array<Column<IssuerView>> = [
    { title: "Name", cell: (issuer) => <RowName onClick={() => setEditing(issuer)}>{issuer.name}</RowName> },
    {
      title: "Issuer",
      className: "max-sm:hidden",
      cell: ({ issuer }) => <code className="text-xs text-muted">{issuer}</code>,
    },
    { title: "Checked by", className: "max-lg:hidden", cell: ({ verification }) => VERIFICATIONS[verification] },
    { title: "Routes", cell: ({ routes }) => <Words words={routes} /> },
    {
      title: "Actions",
      untitled: true,
      className: "w-14 text-right",
      cell: ({ name, routes }) => (
        <ConfirmButton
          variant="quiet"
          small
          icon={Trash2}
          label={`Remove ${name}`}
          question={`Stop trusting ${name}?`}
          consequence={`Its tokens open ${routes.join(", ") || "no route"}. They stop working at once.`}
          verb="Remove"
          act={() => api("DELETE", `/issuers/${name}`)}
        />
      ),
    },
  ];
  const add = (
    <Button small variant="primary" icon={Plus} onClick={() => setEditing("new")}>
      Add issuer
    </Button>
  );
  const empty = (
    <Empty icon={BadgeCheck} title="No outside issuers">
      Add one to let routes accept the tokens of your own identity provider, beside those of MCP Fleet.
    </Empty>
  );
  return (
    <Card title="Trusted issuers" actions={add}>
      <Loaded query={issuers} empty={empty}>
        {(all) => <Table label="Trusted issuers" rows={all} columns={columns} keyOf={({ name }) => name} />}
      </Loaded>
      {editing && (
        <Dialog
          shape="wide"
          title={editing === "new" ? "Trust an issuer" : editing.name}
          onClose={() => setEditing(undefined)}
        >
          <IssuerForm saved={editing === "new" ? undefined : editing} onSaved={() => setEditing(undefined)} />
        </Dialog>
      )}
    </Card>
  );
}
