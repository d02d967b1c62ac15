"use client";

import type { ReactNode } from "react";
import { ChecksTable } from "@/components/checks/checks-table";
import { useUrlState } from "@/components/data/use-url-state";
import { Page, Toolbar } from "@/components/ui/page";
import { SearchInput } from "@/components/ui/search-input";

export default function ChecksPage(): ReactNode {
  const [get, set] = useUrlState();
  return (
    <Page
      title="Checks"
      description="Saved calls that show whether a server works. They run on demand, on a schedule and before an upgrade."
    >
      <Toolbar>
        <SearchInput label="Name, tool, server or route" value={get("search")} onChange={(search) => set({ search })} />
      </Toolbar>
      <ChecksTable search={get("search")} />
    </Page>
  );
}
