import type { ReactNode } from "react";
import { api } from "@/components/data/api";
import { useRoutes } from "@/components/data/queries";
import { useApiForm } from "@/components/data/use-api-form";
import { Button } from "@/components/ui/button";
import { CheckList } from "@/components/ui/check-list";
import { Actions } from "@/components/ui/dialog";
import { Field, FieldGroup, Input, Select } from "@/components/ui/field";
import { Notice } from "@/components/ui/notice";
import type { IssuedKey, KeyView } from "@/lib/contracts/key";

const DAY_MS = 86_400_000;
const LIFETIMES = [1, 7, 30, 90, 365];

function expiryOf(choice: string): string | null | undefined {
  return choice === "keep"
    ? undefined
    : choice === "never"
      ? null
      : new Date(Date.now() + Number(choice) * DAY_MS).toISOString();
}

export function KeyForm({
  saved,
  onSaved,
}: {
  saved?: KeyView;
  onSaved: (key: KeyView | IssuedKey) => void;
}): ReactNode {
  const routes = useRoutes().data ?? [];
  const defaults = {
    name: saved?.name ?? "",
    routes: saved?.routes ?? [],
    expiresAt: saved?.expiresAt ? "keep" : "never",
  };
  const form = useApiForm(defaults, async (values) => {
    const body = { ...values, expiresAt: expiryOf(values.expiresAt) };
    onSaved(await (saved ? api<KeyView>("PATCH", `/keys/${saved.id}`, body) : api<IssuedKey>("POST", "/keys", body)));
  });
  const chosen = form.watch("routes");
  return (
    <form onSubmit={form.submit} className="grid grid-cols-1 gap-4">
      <Field
        label="Name"
        error={form.errorOf("name")}
        hint="Shown in the call log. Each key gets its own connections to servers."
      >
        <Input autoFocus placeholder="Cursor on my laptop" {...form.register("name")} />
      </Field>
      <FieldGroup
        label="Routes"
        error={form.errorOf("routes")}
        hint={chosen.length === 0 && "With none chosen, the key opens nothing."}
      >
        <CheckList
          options={routes.map(({ slug }) => ({ value: slug, label: slug }))}
          chosen={chosen}
          onChange={(next) => form.setValue("routes", next)}
          empty="There are no routes yet."
        />
      </FieldGroup>
      <Field label="Expires" error={form.errorOf("expiresAt")}>
        <Select {...form.register("expiresAt")}>
          {saved?.expiresAt && <option value="keep">As before: {new Date(saved.expiresAt).toLocaleString()}</option>}
          <option value="never">Never</option>
          {LIFETIMES.map((days) => (
            <option key={days} value={days}>
              {days === 1 ? "In a day" : `In ${days} days`}
            </option>
          ))}
        </Select>
      </Field>
      {form.failure && <Notice tone="bad">{form.failure}</Notice>}
      <Actions>
        <Button type="submit" variant="primary" busy={form.isBusy}>
          {saved ? "Save" : "Create key"}
        </Button>
      </Actions>
    </form>
  );
}
