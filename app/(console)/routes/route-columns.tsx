import { formatList } from "@/components/format";
import { RouteStatus, type RouteHealth } from "@/components/routes/route-health";
import { asErrors, numberColumn, RowLink } from "@/components/table/row-cells";
import type { Column } from "@/components/table/table";
import { CopyButton } from "@/components/ui/copy";
import type { RouteTotals, RouteView } from "@/lib/contracts/route";
import type { TrafficTotal } from "@/lib/contracts/traffic";
import { AccessBadge } from "./access-badge";

export type RouteRow = RouteView & { health: RouteHealth; totals?: RouteTotals; traffic?: TrafficTotal };

const TRAFFIC: Array<Column<RouteRow>> = [
  numberColumn("Calls, 24 h", "w-24 max-xl:hidden", ({ traffic }) => traffic?.calls),
  numberColumn("Errors", "w-18 max-xl:hidden", ({ traffic }) => traffic?.errors, asErrors),
];

export function routeColumns(seesAll: boolean): Array<Column<RouteRow>> {
  return [
    {
      title: "Route",
      sortBy: ({ slug }) => slug,
      cell: ({ slug, description, servers }) => (
        <>
          <RowLink href={`/routes/${slug}`}>{slug}</RowLink>
          <p className="truncate text-xs text-muted">{description || formatList(servers)}</p>
        </>
      ),
    },
    {
      title: "Health",
      className: "w-32 sm:w-48",
      sortBy: ({ health }) => health.failing.length,
      cell: ({ health }) => (
        <>
          <RouteStatus health={health} />
          <p className="truncate pl-4 text-xs text-muted">{formatList(health.failing.map(({ name }) => name))}</p>
        </>
      ),
    },
    {
      title: "Access",
      className: "w-26 max-sm:hidden",
      sortBy: ({ access }) => access,
      cell: ({ access }) => <AccessBadge access={access} />,
    },
    numberColumn("Tools", "w-18 max-sm:hidden", ({ totals }) => totals?.tools),
    numberColumn("Tokens", "w-20 max-lg:hidden", ({ totals }) => totals?.tokens),
    ...(seesAll ? TRAFFIC : []),
    {
      title: "Copy",
      untitled: true,
      className: "w-13",
      cell: ({ url, slug }) => <CopyButton text={url} label={`Copy the URL of ${slug}`} />,
    },
  ];
}
