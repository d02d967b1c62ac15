import type { Metadata } from "next";
import type { ReactNode } from "react";
import { requireViewer } from "@/app/auth";
import { FinishConnecting } from "./finish-connecting";

export const metadata: Metadata = { title: "Connect an account" };

export default async function CallbackPage(): Promise<ReactNode> {
  await requireViewer();
  return <FinishConnecting />;
}
