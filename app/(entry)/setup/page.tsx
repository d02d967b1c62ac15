import type { Metadata } from "next";
import { redirect } from "next/navigation";
import type { ReactNode } from "react";
import { backend } from "@/lib/api/backend";
import { CredentialsForm } from "../credentials-form";

export const metadata: Metadata = { title: "Set up" };

export default async function SetupPage({
  searchParams,
}: {
  searchParams: Promise<{ token?: string }>;
}): Promise<ReactNode> {
  const { token } = await searchParams;
  if (typeof token !== "string" || !backend().accounts.needsSetup) redirect("/login");
  return (
    <>
      <h1 className="text-base font-semibold">Create the admin</h1>
      <p className="mt-1 text-muted">This account can add servers, which run as programs on this machine.</p>
      <CredentialsForm setupToken={token} next="/welcome" />
    </>
  );
}
