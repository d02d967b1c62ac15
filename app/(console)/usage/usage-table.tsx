import { ChartColumn } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import { withQuery } from "@/components/data/api";
import { useGrowingPage } from "@/components/data/use-growing-page";
import { formatBytes, formatCount, formatMs } from "@/components/format";
import { asErrors, numberColumn } from "@/components/table/row-cells";
import { Table, type Column } from "@/components/table/table";
import { Empty } from "@/components/ui/empty";
import { Loaded } from "@/components/ui/loaded";
import type { UsageItem, UsagePage } from "@/lib/contracts/usage";

/** For each: its column's title, and what stands for calls that have none. */
const WORDS = {
  user: ["Person", "No person: services and anonymous callers"],
  tool: ["Tool", ""],
  server: ["Server", "No server: searches and unknown names"],
  route: ["Route", "No route: the playground, directly"],
  caller: ["Key or sign-in", ""],
  client: ["Client", "Unnamed"],
} as const;

export type Dimension = keyof typeof WORDS;
export const DIMENSIONS = Object.keys(WORDS) as Dimension[];

interface Props {
  by: Dimension;
  filter: Record<string, string>;
  /** The same, for links. */
  linked: Record<string, string>;
}

function narrowedTo(by: Dimension, { id, name }: UsageItem): Record<string, string> {
  const [, server = "", tool = ""] = /^([^/]*)\/(.*)$/s.exec(name ?? "") ?? [];
  return by === "tool" ? { server, tool } : { [by]: id ?? name ?? "" };
}

export function UsageTable({ by, filter, linked }: Props): ReactNode {
  const [query, paging] = useGrowingPage<UsagePage>("/usage", { by, ...filter }, ["calls"]);
  const [title, none] = WORDS[by];
  const busiest = query.data?.items[0]?.calls ?? 1;
  // From a person to their tools, and from anything else to who used it.
  const next =
    by === "user" || by === "caller" || (filter.user && by !== "tool") ? "tool" : filter.user ? "caller" : "user";
  const nameOf = (item: UsageItem): ReactNode =>
    item.name === null ? (
      <span className="text-muted">{none}</span>
    ) : (
      <>
        <Link
          data-opens
          prefetch={false}
          href={withQuery("/usage", { ...linked, ...narrowedTo(by, item), by: next })}
          className={by === "user" || by === "caller" ? "font-medium" : "font-mono text-xs font-medium"}
        >
          {item.name}
        </Link>
        {item.user && item.user !== item.name && <span className="ml-2 text-xs text-muted">{item.user}</span>}
      </>
    );
  const callsOf = (item: UsageItem): ReactNode => (
    <span className="flex items-center justify-end gap-2">
      <span aria-hidden className="h-1.5 w-16 rounded-full bg-hover max-sm:hidden">
        <span className="block h-full rounded-full bg-accent" style={{ width: `${(100 * item.calls) / busiest}%` }} />
      </span>
      <span className="w-12">
        {item.name === null ? (
          formatCount(item.calls)
        ) : (
          <Link
            prefetch={false}
            title="Show these calls"
            href={withQuery("/calls", { ...linked, ...narrowedTo(by, item) })}
            className="link"
          >
            {formatCount(item.calls)}
          </Link>
        )}
      </span>
    </span>
  );
  const columns: Array<Column<UsageItem>> = [
    { title, sortBy: ({ name }) => name, cell: nameOf },
    { ...numberColumn<UsageItem>("Calls", "w-18 sm:w-36", ({ calls }) => calls), cell: callsOf },
    numberColumn("Errors", "w-20", ({ errors }) => errors, asErrors),
    numberColumn("Denied", "w-20 max-lg:hidden", ({ denied }) => denied),
    numberColumn("Mean", "w-20 max-sm:hidden", ({ meanMs }) => meanMs, formatMs),
    numberColumn("Slowest", "w-22 max-lg:hidden", ({ maxMs }) => maxMs, formatMs),
    numberColumn("Mean result", "w-28 max-sm:hidden", ({ resultBytes, calls }) => resultBytes / calls, formatBytes),
    numberColumn("Largest", "w-24 max-xl:hidden", ({ maxResultBytes }) => maxResultBytes, formatBytes),
  ];
  return (
    <Loaded query={query}>
      {({ items }) =>
        items.length > 0 ? (
          <Table
            label="Usage"
            rows={items}
            columns={columns}
            keyOf={({ id, name }) => id ?? `name ${name ?? ""}`}
            {...paging}
          />
        ) : (
          <Empty icon={ChartColumn} title="No calls in this period">
            Choose a longer one, or remove a filter.
          </Empty>
        )
      }
    </Loaded>
  );
}
