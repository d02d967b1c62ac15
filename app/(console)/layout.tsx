import { headers } from "next/headers";
import { redirect } from "next/navigation";
import type { ReactNode } from "react";
import { currentEmail } from "@/app/auth";
import { Shell } from "@/components/shell/shell";
import { PATH_HEADER } from "@/lib/contracts/headers";

export default async function ConsoleLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  const email = await currentEmail();
  if (email) return <Shell email={email}>{children}</Shell>;
  const path = (await headers()).get(PATH_HEADER) ?? "/";
  redirect(path === "/" ? "/login" : `/login?next=${encodeURIComponent(path)}`);
}
