import type { ReactNode } from "react";
import { Logo } from "@/components/shell/logo";

export default function EntryLayout({ children }: { children: ReactNode }): ReactNode {
  return (
    <main className="grid min-h-dvh place-items-center bg-sidebar p-4">
      <div className="w-full max-w-sm pb-16">
        <div className="mb-6 flex justify-center text-base">
          <Logo />
        </div>
        <div className="rounded-xl border bg-surface p-6 shadow-xs">{children}</div>
      </div>
    </main>
  );
}
