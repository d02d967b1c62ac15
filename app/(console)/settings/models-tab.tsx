import { Plus, Sparkles, Trash2 } from "lucide-react";
import type { ReactNode } from "react";
import { toast } from "sonner";
import { ConfirmButton } from "@/components/confirm-button";
import { api } from "@/components/data/api";
import { useItems } from "@/components/data/queries";
import { useAction } from "@/components/data/use-action";
import { closePanel, useEditing } from "@/components/data/use-url-state";
import { eachRow } from "@/components/table/bulk";
import { Button } from "@/components/ui/button";
import { Dialog } from "@/components/ui/dialog";
import { Empty } from "@/components/ui/empty";
import { Loaded } from "@/components/ui/loaded";
import { Card } from "@/components/ui/page";
import { RowName, textColumn } from "@/components/table/row-cells";
import { Table, type Bulk, type Column } from "@/components/table/table";
import type { ModelCheck, ModelProviderView } from "@/lib/contracts/model-provider";
import { PROVIDER_KINDS } from "@/lib/contracts/provider-kinds";
import { ModelForm } from "./model-form";
import { SearchCard } from "./search-card";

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

const BULK: Bulk<ModelProviderView> = {
  noun: "model",
  nameOf: ({ name }) => name,
  actions: [
    {
      title: "Delete",
      done: "Deleted",
      icon: Trash2,
      warning: () => "The assistant can no longer use them, and their keys are forgotten.",
      act: eachRow(({ name }) => api("DELETE", `/model-providers/${name}`)),
      undo: "delay",
    },
  ],
};

export function ModelsTab(): ReactNode {
  const providers = useItems<ModelProviderView>("/model-providers", ["models"]);
  const [editing, setEditing] = useEditing(providers.data, ({ name }) => name);
  const columns: Array<Column<ModelProviderView>> = [
    {
      title: "Name",
      sortBy: ({ name }) => name,
      cell: (one) => <RowName onClick={() => setEditing(one)}>{one.name}</RowName>,
    },
    textColumn("Provider", "max-sm:hidden", ({ kind }) => PROVIDER_KINDS[kind].title),
    {
      title: "Model",
      sortBy: ({ model }) => model,
      cell: ({ model }) => <code className="text-xs text-muted">{model}</code>,
    },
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
    <>
      <Card title="Models for the assistant" actions={add}>
        <Loaded query={providers} empty={empty}>
          {(all) => <Table label="Models" rows={all} columns={columns} keyOf={({ name }) => name} bulk={BULK} />}
        </Loaded>
        {editing && (
          <Dialog title={editing === "new" ? "Add a model" : editing.name} onClose={closePanel}>
            <ModelForm saved={editing === "new" ? undefined : editing} onSaved={closePanel} />
          </Dialog>
        )}
      </Card>
      <SearchCard providers={providers.data?.map(({ name }) => name) ?? []} />
    </>
  );
}
