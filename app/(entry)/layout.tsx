import type { Metadata } from "next";
import type { ReactNode } from "react";
import { DataProvider } from "@/components/data/data-provider";
import { Logo } from "@/components/shell/logo";

// Not in the root layout, where it would win over the title that a page of the console gives itself.
export const metadata: Metadata = { title: { default: "MCP Fleet", template: "%s · MCP Fleet" } };

export default function EntryLayout({ children }: { children: ReactNode }): ReactNode {
  return (
    <main className="grid min-h-dvh place-items-center bg-sidebar p-4">
      <div className="w-full max-w-sm pb-16">
        <div className="mb-6 flex justify-center text-base">
          <Logo />
        </div>
        <div className="grid grid-cols-1 gap-5 rounded-xl border bg-surface p-6 shadow-xs">
          <DataProvider>{children}</DataProvider>
        </div>
      </div>
    </main>
  );
}
