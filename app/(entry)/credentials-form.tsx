"use client";

import { signIn } from "next-auth/react";
import type { ReactNode } from "react";
import { api } from "@/components/data/api";
import { useApiForm } from "@/components/data/use-api-form";
import { Button } from "@/components/ui/button";
import { Field, Input } from "@/components/ui/field";
import { Notice } from "@/components/ui/notice";

interface Props {
  /** With the token of a set-up link, the account is created first. */
  setupToken?: string;
  next: string;
}

export function CredentialsForm({ setupToken, next }: Props): ReactNode {
  const isSetup = setupToken !== undefined;
  const form = useApiForm({ email: "", password: "" }, async (credentials) => {
    if (isSetup) await api("POST", "/setup", { token: setupToken, ...credentials });
    const { error, code } = await signIn("credentials", { ...credentials, redirect: false });
    if (code === "throttled") throw new Error("Too many attempts. Try again in 15 minutes.");
    if (error) throw new Error("That email and password do not match.");
    location.replace(next);
  });
  return (
    <form method="post" onSubmit={form.submit} className="mt-5 grid gap-4">
      <Field label="Email" error={form.errorOf("email")}>
        <Input type="email" required autoFocus autoComplete="username" {...form.register("email")} />
      </Field>
      <Field label="Password" hint={isSetup && "At least 8 characters."} error={form.errorOf("password")}>
        <Input
          type="password"
          required
          autoComplete={isSetup ? "new-password" : "current-password"}
          {...form.register("password")}
        />
      </Field>
      {form.failure && <Notice tone="bad">{form.failure}</Notice>}
      <Button type="submit" variant="primary" busy={form.isBusy}>
        {isSetup ? "Create admin" : "Sign in"}
      </Button>
    </form>
  );
}
