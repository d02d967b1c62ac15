"use client";

import { useState, type ReactNode } from "react";
import { api } from "@/components/data/api";
import { useApiForm } from "@/components/forms/use-api-form";
import { Button } from "@/components/ui/button";
import { Field, Input } from "@/components/ui/field";
import { Notice } from "@/components/ui/notice";
import { Heading } from "../heading";

export function TerminalForm({ challenge, email }: { challenge: string; email: string }): ReactNode {
  const [isDone, setDone] = useState(false);
  const form = useApiForm(null, { code: "" }, async ({ code }) => {
    await api("POST", "/account/terminals", { challenge, code });
    setDone(true);
  });
  if (isDone) return <Heading title="Your terminal is signed in">You can close this tab.</Heading>;
  return (
    <form method="post" onSubmit={form.submit} className="grid gap-4">
      <Heading title="Sign in a terminal">It will be able to do all that you can as {email}.</Heading>
      <Field label="Code" hint="As your terminal shows it." error={form.errorOf("code")}>
        <Input mono required autoFocus autoComplete="off" placeholder="XXXX-XXXX" {...form.register("code")} />
      </Field>
      <Notice tone="warn">
        Go on only if you have just run mcp-fleet login yourself. Never enter a code that someone sent you.
      </Notice>
      {form.failure && <Notice tone="bad">{form.failure}</Notice>}
      <Button type="submit" variant="primary" busy={form.isBusy}>
        Allow
      </Button>
    </form>
  );
}
