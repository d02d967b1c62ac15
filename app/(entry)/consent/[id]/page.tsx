import type { Metadata } from "next";
import type { ReactNode } from "react";
import { requireViewer } from "@/app/auth";
import { ConsentForm } from "./consent-form";

export const metadata: Metadata = { title: "Allow access" };

export default async function ConsentPage({ params }: { params: Promise<{ id: string }> }): Promise<ReactNode> {
  return <ConsentForm id={encodeURIComponent((await params).id)} email={(await requireViewer()).email} />;
}
