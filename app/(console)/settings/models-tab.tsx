import { Plus, Sparkles, Trash2 } from "lucide-react";
import { useState, type ReactNode } from "react";
import { toast } from "sonner";
import { ConfirmButton } from "@/components/confirm-button";
import { api } from "@/components/data/api";
import { useItems } from "@/components/data/queries";
import { useAction } from "@/components/data/use-action";
import { Button } from "@/components/ui/button";
import { Dialog } from "@/components/ui/dialog";
import { Empty } from "@/components/ui/empty";
import { Loaded } from "@/components/ui/loaded";
import { Card } from "@/components/ui/page";
import { RowName } from "@/components/ui/row-cells";
import { Table, type Column } from "@/components/ui/table";
import { PROVIDER_KINDS, type ModelCheck, type ModelProviderView } from "@/lib/contracts/model-provider";
import { ModelForm } from "./model-form";

function Actions({ name }: { name: string }): ReactNode {
  const check = useAction(async () => {
    const { error } = await api<ModelCheck>("POST", `/model-providers/${name}/check`);
    if (error) toast.error(error);
    else toast(`${name} answered.`);
  });
  return (
    <div className="flex justify-end gap-1">
      <Button small busy={check.isPending} onClick={() => check.mutate()}>
        Test
      </Button>
      <ConfirmButton
        variant="quiet"
        small
        icon={Trash2}
        label={`Delete ${name}`}
        question={`Delete ${name}?`}
        consequence="The assistant can no longer use it, and its key is forgotten."
        verb="Delete"
        act={() => api("DELETE", `/model-providers/${name}`)}
      />
    </div>
  );
}

export function ModelsTab(): ReactNode {
  const providers = useItems<ModelProviderView>("/model-providers", ["models"]);
  const [editing, setEditing] = useState<ModelProviderView | "new">();
  const close = (): void => setEditing(undefined);
  const columns: Array<Column<ModelProviderView>> = [
    { title: "Name", cell: (one) => <RowName onClick={() => setEditing(one)}>{one.name}</RowName> },
    { title: "Provider", className: "max-sm:hidden", cell: ({ kind }) => PROVIDER_KINDS[kind].title },
    { title: "Model", cell: ({ model }) => <code className="text-xs text-muted">{model}</code> },
    { title: "Actions", untitled: true, className: "w-32", cell: ({ name }) => <Actions name={name} /> },
  ];
  const add = (
    <Button small variant="primary" icon={Plus} onClick={() => setEditing("new")}>
      Add model
    </Button>
  );
  const empty = (
    <Empty icon={Sparkles} title="No models">
      Add one, and people can use their routes in plain words on the Assistant page.
    </Empty>
  );
  return (
    <Card title="Models for the assistant" actions={add}>
      <Loaded query={providers} empty={empty}>
        {(all) => <Table label="Models" rows={all} columns={columns} keyOf={({ name }) => name} />}
      </Loaded>
      {editing && (
        <Dialog title={editing === "new" ? "Add a model" : editing.name} onClose={close}>
          <ModelForm saved={editing === "new" ? undefined : editing} onSaved={close} />
        </Dialog>
      )}
    </Card>
  );
}
