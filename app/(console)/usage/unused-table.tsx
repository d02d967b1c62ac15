import { CircleCheck } from "lucide-react";
import type { ReactNode } from "react";
import { withQuery } from "@/components/data/api";
import { useGrowingPage } from "@/components/data/use-growing-page";
import { plural } from "@/components/format";
import { RowLink, textColumn, wordsColumn } from "@/components/table/row-cells";
import { Table, type Column } from "@/components/table/table";
import { Empty } from "@/components/ui/empty";
import { Loaded } from "@/components/ui/loaded";
import type { UnusedItem, UnusedPage } from "@/lib/contracts/usage";
import { REVOKE_KEYS } from "../keys/key-actions";

const named = (title: string, hrefOf: (item: UnusedItem) => string): Column<UnusedItem> => ({
  title,
  sortBy: ({ name }) => name,
  cell: (item) => <RowLink href={hrefOf(item)}>{item.name}</RowLink>,
});

const COLUMNS: Record<"tools" | "keys", Array<Column<UnusedItem>>> = {
  tools: [
    named("Tool", ({ server, name }) => withQuery(`/servers/${server}`, { open: `${server}/tools/${name}` })),
    textColumn("Server", "font-mono text-xs", ({ server }) => server),
    wordsColumn("Offered on", "max-sm:hidden", ({ routes }) => routes, "No route"),
  ],
  keys: [
    named("Key", ({ id }) => withQuery("/keys", { edit: id })),
    textColumn("Owner", "", ({ owner }) => owner),
    wordsColumn("Routes", "max-sm:hidden", ({ routes }) => routes),
  ],
};

export function UnusedTable({ of, times }: { of: "tools" | "keys"; times: Record<string, string> }): ReactNode {
  const [query, paging] = useGrowingPage<UnusedPage>("/usage/unused", { of, ...times }, [
    of === "keys" ? "keys" : "catalogs",
  ]);
  const bulk =
    of === "keys" ? { noun: "key", nameOf: ({ name }: UnusedItem) => name, actions: [REVOKE_KEYS] } : undefined;
  return (
    <Loaded query={query}>
      {({ items, total, knownSince }) =>
        total === 0 ? (
          <Empty icon={CircleCheck} title={`No unused ${of}`}>
            Each had a call in this period.
          </Empty>
        ) : (
          <>
            <p className="border-b px-4 py-2 text-muted">
              {plural(total, of.slice(0, -1))} had no call from anyone in this period.
              {knownSince &&
                knownSince > (times.from ?? "") &&
                ` No call before ${new Date(knownSince).toLocaleString()} is on record.`}
            </p>
            <Table
              label={`Unused ${of}`}
              rows={items}
              columns={COLUMNS[of]}
              keyOf={({ id }) => id}
              bulk={bulk}
              {...paging}
            />
          </>
        )
      }
    </Loaded>
  );
}
