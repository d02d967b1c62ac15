import type { ReactNode } from "react";
import { requireViewer } from "@/app/auth";
import { Shell } from "@/components/shell/shell";

export default async function ConsoleLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  return <Shell viewer={await requireViewer()}>{children}</Shell>;
}
