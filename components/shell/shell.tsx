"use client";

import { QueryClient, QueryClientProvider } from "@tanstack/react-query";
import dynamic from "next/dynamic";
import { useEffect, useState, type ReactNode } from "react";
import { Toaster } from "sonner";
import { useLiveUpdates } from "../data/use-live-updates";
import { Sidebar } from "./sidebar";

const CommandMenu = dynamic(() => import("./command-menu"));

function Frame({ email, children }: { email: string; children: ReactNode }): ReactNode {
  const isLive = useLiveUpdates();
  const [isSearching, setSearching] = useState(false);
  useEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      if (event.key !== "k" || !(event.metaKey || event.ctrlKey)) return;
      event.preventDefault();
      setSearching((was) => !was);
    };
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  }, []);

  return (
    <div className="min-h-dvh md:pl-52">
      <a href="#content" className="fixed -top-10 left-2 z-50 rounded-md border bg-surface px-3 py-1.5 focus:top-2">
        Skip to the content
      </a>
      <Sidebar email={email} onSearch={() => setSearching(true)} />
      <main id="content">{children}</main>
      {!isLive && (
        <p
          role="status"
          className="fixed bottom-4 left-1/2 z-50 -translate-x-1/2 rounded-full border bg-warn-soft px-4 py-1.5 whitespace-nowrap text-warn shadow-pop"
        >
          Live updates are paused. Reconnecting…
        </p>
      )}
      {isSearching && <CommandMenu onClose={() => setSearching(false)} />}
    </div>
  );
}

export function Shell(props: { email: string; children: ReactNode }): ReactNode {
  // The gateway is often on this machine, so the browser's idea of being offline says nothing.
  const [client] = useState(
    () =>
      new QueryClient({
        defaultOptions: {
          queries: { retry: false, staleTime: 2000, networkMode: "always" },
          mutations: { networkMode: "always" },
        },
      }),
  );
  return (
    <QueryClientProvider client={client}>
      <Frame {...props} />
      <Toaster toastOptions={{ className: "border-line! bg-surface! font-sans! text-ink!" }} />
    </QueryClientProvider>
  );
}
