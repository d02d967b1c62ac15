"use client";

import dynamic from "next/dynamic";
import { redirect, usePathname } from "next/navigation";
import { useEffect, useState, type ReactNode } from "react";
import type { UserView, Viewer } from "@/lib/contracts/user";
import { DataProvider } from "../data/data-provider";
import { LiveContext } from "../data/live";
import { useApi } from "../data/queries";
import { useLiveUpdates } from "../data/use-live-updates";
import { ViewerContext } from "../data/viewer";
import { OutageBanner } from "./outage-banner";
import { pagesFor, sectionOf } from "./pages";
import { Sidebar } from "./sidebar";

const CommandMenu = dynamic(() => import("./command-menu"), { ssr: false });

interface Props {
  viewer: Viewer;
  children: ReactNode;
}

function Frame({ viewer, children }: Props): ReactNode {
  const isLive = useLiveUpdates();
  const section = sectionOf(usePathname());
  const role = useApi<{ user: UserView }>("/account", ["users"]).data?.user.role;
  // All that is cached was read under the other role.
  useEffect(() => void (role && role !== viewer.role && location.reload()), [role, viewer.role]);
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

  if (!viewer.isAdmin && !pagesFor(viewer).some(({ href }) => href === section)) redirect("/");
  return (
    <div className="min-h-dvh md:pl-52">
      <a href="#content" className="fixed -top-10 left-2 z-50 rounded-md border bg-surface px-3 py-1.5 focus:top-2">
        Skip to the content
      </a>
      <Sidebar onSearch={() => setSearching(true)} />
      <main id="content">
        <OutageBanner />
        <LiveContext value={isLive}>{children}</LiveContext>
      </main>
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

export function Shell(props: Props): ReactNode {
  return (
    <ViewerContext value={props.viewer}>
      <DataProvider>
        <Frame {...props} />
      </DataProvider>
    </ViewerContext>
  );
}
