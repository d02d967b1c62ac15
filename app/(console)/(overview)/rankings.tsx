import type { UseQueryResult } from "@tanstack/react-query";
import Link from "next/link";
import type { ReactNode } from "react";
import { withQuery } from "@/components/data/api";
import { useApi } from "@/components/data/queries";
import type { TimeRange } from "@/components/data/use-time-range";
import { formatCount, formatMs } from "@/components/format";
import { Loaded } from "@/components/ui/loaded";
import { Card } from "@/components/ui/page";
import type { ToolRankings, ToolUsage } from "@/lib/contracts/traffic";
import type { UsageItem, UsagePage } from "@/lib/contracts/usage";

interface Rank {
  name: string;
  href: string;
  remark: string;
  count: number;
}

interface Props<Data> {
  title: string;
  /** Of the remark and of the count. */
  columns: [string, string];
  query: UseQueryResult<Data>;
  ranksOf: (data: Data) => Rank[];
  empty: string;
}

const LIVE = { keepLast: true, refetchInterval: 60_000 };
const FIGURE = "w-14 shrink-0 text-right whitespace-nowrap tabular-nums";

function Ranking<Data>({ title, columns, query, ranksOf, empty }: Props<Data>): ReactNode {
  const labels = (
    <p aria-hidden className="flex gap-2 text-xs text-muted">
      {columns.map((column) => (
        <span key={column} className={FIGURE}>
          {column}
        </span>
      ))}
    </p>
  );
  const list = (ranks: Rank[]): ReactNode =>
    ranks.length === 0 ? (
      <p className="p-6 text-center text-muted">{empty}</p>
    ) : (
      <ol className="grid grid-cols-1 gap-1 p-2">
        {ranks.map(({ name, href, remark, count }) => (
          <li key={href}>
            <Link
              prefetch={false}
              href={href}
              title={name}
              className="relative isolate flex h-7 items-center gap-2 rounded px-2 text-xs hover:bg-sunken"
            >
              <span
                aria-hidden
                style={{ width: `${(100 * count) / ranks[0]!.count}%` }}
                className={`absolute inset-y-0 left-0 -z-10 rounded ${columns[1] === "Errors" ? "bg-bad-soft" : "bg-accent-soft"}`}
              />
              <span className="flex-1 truncate font-mono">{name}</span>
              {[remark, formatCount(count)].map((figure, at) => (
                <span key={at} className={`${FIGURE} ${at === 0 ? "text-muted" : "font-medium"}`}>
                  <span className="sr-only">{columns[at]}: </span>
                  {figure}
                </span>
              ))}
            </Link>
          </li>
        ))}
      </ol>
    );
  return (
    <Card title={title} actions={labels}>
      <Loaded query={query}>{(data) => list(ranksOf(data))}</Loaded>
    </Card>
  );
}

export function Rankings({ range: { choice, times, params } }: { range: TimeRange }): ReactNode {
  const tools = useApi<ToolRankings>(`/traffic/rankings?range=${choice}`, ["calls"], LIVE);
  const callers = useApi<UsagePage>(
    times.from ? withQuery("/usage", { by: "caller", ...times, limit: 6 }) : null,
    ["calls"],
    LIVE,
  );
  const ofCaller = ({ id, name, user, errors, calls }: UsageItem): Rank => ({
    name: user && user !== name ? `${user} · ${name}` : name!,
    href: withQuery("/usage", { caller: id, by: "tool", ...params }),
    remark: formatCount(errors),
    count: calls,
  });
  const busy = ({ server, tool, meanMs, calls }: ToolUsage): Rank => ({
    name: `${server}/${tool}`,
    href: withQuery("/calls", { server, tool, ...params }),
    remark: formatMs(meanMs),
    count: calls,
  });
  const failing = ({ server, tool, errors, calls }: ToolUsage): Rank => ({
    name: `${server}/${tool}`,
    href: withQuery("/calls", { server, tool, status: "error", ...params }),
    remark: `${((100 * errors) / calls).toFixed(1)}%`,
    count: errors,
  });
  return (
    <div className="grid grid-cols-1 gap-4 lg:grid-cols-2">
      <Ranking
        title="Busiest tools"
        columns={["Mean", "Calls"]}
        query={tools}
        ranksOf={(data) => data.busiest.map(busy)}
        empty="No tool was called in this period."
      />
      <Ranking
        title="Failing tools"
        columns={["Share", "Errors"]}
        query={tools}
        ranksOf={(data) => data.failing.map(failing)}
        empty="No tool failed in this period."
      />
      <div className="lg:col-span-2">
        <Ranking
          title="Top callers"
          columns={["Errors", "Calls"]}
          query={callers}
          ranksOf={({ items }) => items.map(ofCaller)}
          empty="Nobody called in this period."
        />
      </div>
    </div>
  );
}
