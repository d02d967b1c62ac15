import type { Metadata } from "next";
import { redirect } from "next/navigation";
import type { ReactNode } from "react";
import { requireViewer } from "@/app/auth";
import { Heading } from "../../heading";
import { ConnectAccount } from "./connect-account";

export const metadata: Metadata = { title: "Connect an account" };

interface Props {
  params: Promise<{ server: string }>;
  searchParams: Promise<{ key?: string }>;
}

export default async function ConnectPage({ params, searchParams }: Props): Promise<ReactNode> {
  const [{ server }, { key }, { email, isAdmin }] = await Promise.all([params, searchParams, requireViewer()]);
  if (!key) return <ConnectAccount server={server} email={email} />;
  if (isAdmin)
    redirect(`/servers/${server}?${new URLSearchParams({ tab: "personal", edit: `key:${key}` }).toString()}`);
  return <Heading title="Ask an admin">Only an admin can give a key its values. Pass this link on to one.</Heading>;
}
