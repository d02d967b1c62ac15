"use client";

import { Wrench } from "lucide-react";
import type { ReactNode } from "react";
import { useServerStates } from "@/components/data/queries";
import { useUrlState } from "@/components/data/use-url-state";
import { plural } from "@/components/format";
import { KIND_TITLES } from "@/components/playground/kinds";
import { EntriesTable } from "@/components/tools/entries-table";
import { useEntries } from "@/components/tools/use-entries";
import { ButtonLink } from "@/components/ui/button";
import { Empty } from "@/components/ui/empty";
import { FilterSelect } from "@/components/ui/filter-select";
import { Loaded } from "@/components/ui/loaded";
import { Card, Page, Toolbar } from "@/components/ui/page";
import { SearchInput } from "@/components/ui/search-input";
import { UnlessReadOnly } from "@/components/unless-read-only";

export default function ToolsPage(): ReactNode {
  const [get, set] = useUrlState();
  const filter = { search: get("search"), server: get("server"), kind: get("kind") };
  const [entries, paging] = useEntries(filter);
  const servers = useServerStates().data ?? [];
  return (
    <Page title="Tools" description="Every tool, prompt and resource of the fleet.">
      <Toolbar>
        <SearchInput
          label="Search by name or purpose"
          value={filter.search}
          onChange={(search) => set({ search })}
          className="w-full sm:w-80"
        />
        <FilterSelect
          label="Server"
          all="All servers"
          options={servers.map(({ name }) => name)}
          value={filter.server}
          onChange={(server) => set({ server })}
        />
        <FilterSelect
          label="Kind"
          all="All kinds"
          options={KIND_TITLES}
          value={filter.kind}
          onChange={(kind) => set({ kind })}
        />
        <span role="status" className="ml-auto text-muted tabular-nums">
          {entries.data && plural(entries.data.total, "result")}
        </span>
      </Toolbar>
      <Card>
        <Loaded query={entries}>
          {({ items }) =>
            items.length === 0 && !Object.values(filter).some(Boolean) && !entries.isPlaceholderData ? (
              <Empty
                icon={Wrench}
                title="No tools yet"
                action={
                  <UnlessReadOnly>
                    <ButtonLink variant="primary" href="/servers?add=1">
                      Add a server
                    </ButtonLink>
                  </UnlessReadOnly>
                }
              >
                A server&apos;s tools show here as soon as it is ready.
              </Empty>
            ) : (
              <EntriesTable entries={items} withServer paging={paging} />
            )
          }
        </Loaded>
      </Card>
    </Page>
  );
}
