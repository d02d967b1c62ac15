import { BadgeCheck, Plus, Trash2 } from "lucide-react";
import type { ReactNode } from "react";
import { ConfirmButton } from "@/components/confirm-button";
import { api } from "@/components/data/api";
import { useItems } from "@/components/data/queries";
import { closePanel, useEditing } from "@/components/data/use-url-state";
import { eachRow } from "@/components/table/bulk";
import { Button } from "@/components/ui/button";
import { Dialog } from "@/components/ui/dialog";
import { Empty } from "@/components/ui/empty";
import { Loaded } from "@/components/ui/loaded";
import { Card } from "@/components/ui/page";
import { RowName, textColumn, wordsColumn } from "@/components/table/row-cells";
import { Table, type Bulk, type Column } from "@/components/table/table";
import type { IssuerView } from "@/lib/contracts/issuer";
import { IssuerForm, VERIFICATIONS } from "./issuer-form";

const BULK: Bulk<IssuerView> = {
  noun: "issuer",
  nameOf: ({ name }) => name,
  actions: [
    {
      title: "Remove",
      done: "Removed",
      icon: Trash2,
      warning: () => "Their tokens stop working.",
      act: eachRow(({ name }) => api("DELETE", `/issuers/${name}`)),
      undo: "delay",
    },
  ],
};

export function IssuersTab(): ReactNode {
  const issuers = useItems<IssuerView>("/issuers", ["issuers"]);
  const [editing, setEditing] = useEditing(issuers.data, ({ name }) => name);
  const columns: Array<Column<IssuerView>> = [
    {
      title: "Name",
      sortBy: ({ name }) => name,
      cell: (issuer) => <RowName onClick={() => setEditing(issuer)}>{issuer.name}</RowName>,
    },
    {
      title: "Issuer",
      sortBy: ({ issuer }) => issuer,
      className: "max-sm:hidden",
      cell: ({ issuer }) => <code className="text-xs text-muted">{issuer}</code>,
    },
    textColumn("Checked by", "max-lg:hidden", ({ verification }) => VERIFICATIONS[verification]),
    wordsColumn("Routes", "", ({ routes }) => routes),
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
        {(all) => <Table label="Trusted issuers" rows={all} columns={columns} keyOf={({ name }) => name} bulk={BULK} />}
      </Loaded>
      {editing && (
        <Dialog shape="wide" title={editing === "new" ? "Trust an issuer" : editing.name} onClose={closePanel}>
          <IssuerForm saved={editing === "new" ? undefined : editing} onSaved={closePanel} />
        </Dialog>
      )}
    </Card>
  );
}
