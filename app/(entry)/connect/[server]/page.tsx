import type { Metadata } from "next";
import type { ReactNode } from "react";
import { requireViewer } from "@/app/auth";
import { ConnectAccount } from "./connect-account";

export const metadata: Metadata = { title: "Connect an account" };

export default async function ConnectPage({ params }: { params: Promise<{ server: string }> }): Promise<ReactNode> {
  return <ConnectAccount server={(await params).server} email={(await requireViewer()).email} />;
}
