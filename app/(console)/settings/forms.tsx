import type { ReactNode } from "react";
import { toast } from "sonner";
import { api } from "@/components/data/api";
import { withoutPrefix } from "@/components/data/nested-fields";
import { Form } from "@/components/forms/form";
import { useApiForm } from "@/components/forms/use-api-form";
import { splitWords } from "@/components/format";
import { Button } from "@/components/ui/button";
import { Field, Input, Textarea } from "@/components/ui/field";
import { Notice } from "@/components/ui/notice";
import type { Retention } from "@/lib/contracts/settings";

const ROW = "grid items-start gap-4 sm:grid-cols-[1fr_1fr_auto]";

export function RetentionForm({ retention }: { retention: Retention }): ReactNode {
  const form = useApiForm(
    "retention",
    { days: String(retention.days), rows: String(retention.rows) },
    async ({ days, rows }) => {
      await api("PATCH", "/settings", { retention: { days: Number(days), rows: Number(rows) } }).catch(
        withoutPrefix("retention"),
      );
      toast("Saved.");
    },
  );
  return (
    <>
      <Form form={form} className={ROW}>
        <Field label="Days to keep" error={form.errorOf("days")}>
          <Input type="number" {...form.register("days")} />
        </Field>
        <Field label="Most calls to keep" error={form.errorOf("rows")}>
          <Input type="number" {...form.register("rows")} />
        </Field>
        <Button type="submit" busy={form.isBusy} className="sm:mt-6.5">
          Save
        </Button>
      </Form>
      {form.failure && <Notice tone="bad">{form.failure}</Notice>}
    </>
  );
}

export function AllowedHostsForm({ hosts }: { hosts: string[] }): ReactNode {
  const form = useApiForm("allowed hosts", { allowedHosts: hosts.join(" ") }, async ({ allowedHosts }) => {
    await api("PATCH", "/settings", { oauth: { allowedHosts: splitWords(allowedHosts) } }).catch(
      withoutPrefix("oauth"),
    );
    toast("Saved.");
  });
  return (
    <Form form={form} className={ROW}>
      <Field label="Allowed hosts" error={form.errorOf("allowedHosts") ?? form.failure} className="sm:col-span-2">
        <Input mono placeholder="login.corp.example 10.0.0.5:8443" {...form.register("allowedHosts")} />
      </Field>
      <Button type="submit" busy={form.isBusy} className="sm:mt-6.5">
        Allow
      </Button>
    </Form>
  );
}

export function RegistriesForm({ registries }: { registries: Array<{ url: string }> }): ReactNode {
  const form = useApiForm("registries", { registries: registries.map(({ url }) => url).join("\n") }, async (typed) => {
    await api("PATCH", "/settings", { registries: splitWords(typed.registries).map((url) => ({ url })) });
    toast("Saved.");
  });
  return (
    <Form form={form} className={ROW}>
      <Field
        label="Addresses, one on each line"
        error={form.errorOf("registries") ?? form.failure}
        className="sm:col-span-2"
      >
        <Textarea mono placeholder="None" {...form.register("registries")} />
      </Field>
      <Button type="submit" busy={form.isBusy} className="sm:mt-6.5">
        Use these
      </Button>
    </Form>
  );
}

export function PasswordForm({ onChanged }: { onChanged: () => void }): ReactNode {
  const form = useApiForm(null, { currentPassword: "", newPassword: "" }, async (values) => {
    await api("POST", "/account/password", values);
    onChanged();
    toast("Your password is changed.");
  });
  return (
    <>
      <Form form={form} className={ROW}>
        <Field label="Current password" error={form.errorOf("currentPassword")}>
          <Input type="password" autoComplete="current-password" {...form.register("currentPassword")} />
        </Field>
        <Field label="New password" error={form.errorOf("newPassword")}>
          <Input type="password" autoComplete="new-password" {...form.register("newPassword")} />
        </Field>
        <Button type="submit" busy={form.isBusy} className="sm:mt-6.5">
          Change
        </Button>
      </Form>
      {form.failure && <Notice tone="bad">{form.failure}</Notice>}
    </>
  );
}
