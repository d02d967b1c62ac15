"use client";

import { signIn } from "next-auth/react";
import { useState, type ReactNode } from "react";
import { api } from "@/components/data/api";
import { useApiForm } from "@/components/forms/use-api-form";
import { Button } from "@/components/ui/button";
import { Field, Input } from "@/components/ui/field";
import { Notice } from "@/components/ui/notice";

interface Props {
  /** With the token of a link, the password is set first. An invitation also fixes the address. */
  link?: { token: string; email?: string };
  next: string;
}

const REFUSALS: Record<string, string> = {
  throttled: "Too many attempts. Try again in 15 minutes.",
  unwritable: "Nobody can sign in while the database cannot be written. The server's log has the cause.",
  "wrong-code": "This code is not right, or was already used.",
};

export function CredentialsForm({ link, next }: Props): ReactNode {
  const [needsCode, setNeedsCode] = useState(false);
  const form = useApiForm(
    null,
    { email: link?.email ?? "", password: "", code: "" },
    async ({ email, password, code }) => {
      if (link)
        await api("POST", link.email ? "/invitation" : "/setup", {
          token: link.token,
          password,
          ...(!link.email && { email }),
        });
      const { error, code: refusal = "" } = await signIn("credentials", {
        email,
        password,
        code,
        redirect: false,
        redirectTo: next,
      });
      if (refusal === "needs-code") return setNeedsCode(true);
      if (error) throw new Error(REFUSALS[refusal] ?? "That email and password do not match.");
      location.replace(next);
    },
  );
  return (
    <form method="post" onSubmit={form.submit} className="grid gap-4">
      <Field label="Email" error={form.errorOf("email")}>
        <Input
          type="email"
          required
          autoFocus={!link?.email}
          readOnly={Boolean(link?.email)}
          defaultValue={link?.email}
          autoComplete="username"
          {...form.register("email")}
        />
      </Field>
      <Field label="Password" hint={link && "At least 8 characters."} error={form.errorOf("password")}>
        <Input
          type="password"
          required
          autoComplete={link ? "new-password" : "current-password"}
          {...form.register("password")}
        />
      </Field>
      {needsCode && (
        <Field label="Code" hint="From your authenticator app.">
          <Input mono required autoFocus inputMode="numeric" autoComplete="one-time-code" {...form.register("code")} />
        </Field>
      )}
      {form.failure && <Notice tone="bad">{form.failure}</Notice>}
      <Button type="submit" variant="primary" busy={form.isBusy}>
        {!link ? "Sign in" : link.email ? "Set password" : "Create admin"}
      </Button>
    </form>
  );
}
