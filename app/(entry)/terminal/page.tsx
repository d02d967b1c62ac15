import type { Metadata } from "next";
import type { ReactNode } from "react";
import { requireViewer } from "@/app/auth";
import { TerminalForm } from "./terminal-form";

export const metadata: Metadata = { title: "Sign in a terminal" };

export default async function TerminalPage({
  searchParams,
}: {
  searchParams: Promise<{ challenge?: string }>;
}): Promise<ReactNode> {
  const [{ challenge = "" }, { email }] = await Promise.all([searchParams, requireViewer()]);
  return <TerminalForm challenge={challenge} email={email} />;
}
