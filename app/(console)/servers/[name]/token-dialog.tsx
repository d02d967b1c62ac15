import type { ReactNode } from "react";
import { api } from "@/components/data/api";
import { closePanel } from "@/components/data/use-url-state";
import { Form, FormEnd } from "@/components/forms/form";
import { useApiForm } from "@/components/forms/use-api-form";
import { Dialog } from "@/components/ui/dialog";
import { Field, Input } from "@/components/ui/field";
import type { ServerView } from "@/lib/contracts/server";

export function TokenDialog({ server: { name, auth } }: { server: ServerView }): ReactNode {
  const form = useApiForm(`token of ${name}`, { header: "Authorization", secret: "" }, async ({ header, secret }) => {
    const needsScheme = /^authorization$/i.test(header.trim()) && !secret.trim().includes(" ");
    await api("PATCH", `/servers/${name}`, {
      auth: null,
      headers: { [header.trim()]: needsScheme ? `Bearer ${secret.trim()}` : secret },
    });
    closePanel();
  });
  return (
    <Dialog
      title={`Token for ${name}`}
      description={`Every caller uses this one token.${auth ? " It takes the place of OAuth." : ""}`}
      onClose={closePanel}
    >
      <Form form={form}>
        <Field label="Token" hint="Stored encrypted, and never shown again.">
          <Input mono required autoFocus type="password" autoComplete="new-password" {...form.register("secret")} />
        </Field>
        <Field label="Header" hint="In Authorization, the token is sent after Bearer.">
          <Input mono required {...form.register("header")} />
        </Field>
        <FormEnd form={form} verb="Save" />
      </Form>
    </Dialog>
  );
}
