"use client";

import { QueryClient, QueryClientProvider } from "@tanstack/react-query";
import { useState, type ReactNode } from "react";
import { Toaster } from "sonner";

export function DataProvider({ children }: { children: ReactNode }): ReactNode {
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
      {children}
      <div className="absolute">
        <Toaster
          expand
          visibleToasts={4}
          toastOptions={{ className: "border-line! bg-surface! font-sans! text-ink!" }}
        />
      </div>
    </QueryClientProvider>
  );
}
