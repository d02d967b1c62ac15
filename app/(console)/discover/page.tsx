"use client";

import { RefreshCw, SearchX } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import { api } from "@/components/data/api";
import { useGrowingPage } from "@/components/data/use-growing-page";
import { useAction } from "@/components/data/use-action";
import { useUrlState } from "@/components/data/use-url-state";
import { plural } from "@/components/format";
import { textColumn, wordsColumn } from "@/components/table/row-cells";
import { Table, type Column } from "@/components/table/table";
import { Button, ButtonLink } from "@/components/ui/button";
import { Empty } from "@/components/ui/empty";
import { Loaded } from "@/components/ui/loaded";
import { Notice } from "@/components/ui/notice";
import { Card, Page, Toolbar } from "@/components/ui/page";
import { SearchInput } from "@/components/ui/search-input";
import { TimeAgo } from "@/components/ui/time-ago";
import type { DiscoverPage, EntrySummary } from "@/lib/contracts/discover";
import { ANYONE_CAN_PUBLISH, EntryBadges, entryPath } from "./entry-marks";

/** As many as the API gives at once. Beyond that, one types another word. */
const MOST_SHOWN = 1000;

const COLUMNS: Array<Column<EntrySummary>> = [
  {
    title: "Server",
    sortBy: ({ title }) => title,
    cell: (entry) => (
      <>
        <span className="flex h-5 items-center gap-2">
          <Link data-opens prefetch={false} href={entryPath(entry)} title={entry.name} className="truncate font-medium">
            {entry.title}
          </Link>
          <EntryBadges entry={entry} />
        </span>
        <p title={entry.description} className="truncate text-xs text-muted">
          {entry.description}
        </p>
      </>
    ),
  },
  {
    title: "Publisher and source",
    className: "w-36 sm:w-64",
    sortBy: ({ publisher }) => publisher,
    cell: ({ publisher, repository }) => (
      <>
        <p title={publisher} className="truncate">
          {publisher}
        </p>
        <p className="truncate text-xs text-muted">{repository ?? "No source given"}</p>
      </>
    ),
  },
  textColumn("Version", "w-24 max-sm:hidden", ({ version }) => version),
  wordsColumn("Runs as", "w-32 max-lg:hidden", ({ kinds }) => kinds, "–"),
];

function RegistryNotices({ page: { registries, isBuiltIn } }: { page: DiscoverPage }): ReactNode {
  if (registries.length === 0)
    return (
      <Notice>
        No registry is set, so this is a short built-in list.{" "}
        <Link href="/settings" className="underline">
          Add one in Settings.
        </Link>
      </Notice>
    );
  return registries.map(({ url, error, syncedAt, isSyncing }) =>
    error ? (
      <Notice key={url} tone="warn">
        {`${url} could not be read. ${error}\n`}
        {isBuiltIn && "Until it can, this is a short built-in list."}
        {syncedAt && (
          <>
            This is its copy, made <TimeAgo time={syncedAt} />.
          </>
        )}
      </Notice>
    ) : (
      isSyncing &&
      !syncedAt && (
        <Notice key={url} tone="accent">
          {url} is being read for the first time.{" "}
          {isBuiltIn ? "Meanwhile, this is a short built-in list." : "More entries will appear."}
        </Notice>
      )
    ),
  );
}

export default function Discover(): ReactNode {
  const [get, set] = useUrlState();
  const [query, { more }] = useGrowingPage<DiscoverPage>("/discover", { search: get("search") }, [
    "discover",
    "settings",
  ]);
  const refreshing = useAction(() => api("POST", "/discover/refresh"));
  const page = query.data;
  const refresh = (
    <Button
      icon={RefreshCw}
      busy={refreshing.isPending || page?.registries.some(({ isSyncing }) => isSyncing)}
      onClick={() => refreshing.mutate()}
    >
      Refresh
    </Button>
  );
  return (
    <Page title="Discover" description="Find a server in a registry, and install it in a sandbox." actions={refresh}>
      <Toolbar>
        <SearchInput
          label="Name or description"
          className="w-full sm:w-96"
          value={get("search")}
          onChange={(search) => set({ search })}
        />
        {page && (
          <p role="status" className="ml-auto text-muted tabular-nums">
            {plural(page.total, "server")}
          </p>
        )}
      </Toolbar>
      {page && <RegistryNotices page={page} />}
      {page && !page.isBuiltIn && <Notice>{ANYONE_CAN_PUBLISH}</Notice>}
      <Card>
        <Loaded query={query}>
          {({ items }) =>
            items.length === 0 ? (
              <Empty
                icon={SearchX}
                title="Nothing matches"
                action={<ButtonLink href="/servers?add=1">Add a server yourself</ButtonLink>}
              >
                An entry must have all of your words. Many servers are in no registry.
              </Empty>
            ) : (
              <Table
                label="Entries"
                rows={items}
                columns={COLUMNS}
                keyOf={entryPath}
                more={items.length < MOST_SHOWN ? more : undefined}
              />
            )
          }
        </Loaded>
      </Card>
    </Page>
  );
}
