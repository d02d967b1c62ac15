import type { Metadata } from "next";
import { redirect } from "next/navigation";
import type { ReactNode } from "react";
import { currentEmail } from "@/app/auth";
import { backend } from "@/lib/api/backend";
import { CredentialsForm } from "../credentials-form";

export const metadata: Metadata = { title: "Sign in" };

export default async function LoginPage({
  searchParams,
}: {
  searchParams: Promise<{ next?: string }>;
}): Promise<ReactNode> {
  const { next: asked } = await searchParams;
  // Only our own pages: anything else would make this an open redirect.
  const next = typeof asked === "string" && /^\/[a-z][\x21-\x7e]*$/.test(asked) ? asked : "/";
  if (await currentEmail()) redirect(next);
  if (backend().accounts.needsSetup) {
    return (
      <>
        <h1 className="text-base font-semibold">There is no admin yet</h1>
        <p className="mt-1 text-muted">
          Open the one-time link that MCP Fleet printed in its terminal. A restart prints a new one.
        </p>
      </>
    );
  }
  return (
    <>
      <h1 className="text-base font-semibold">Sign in</h1>
      <CredentialsForm next={next} />
    </>
  );
}
