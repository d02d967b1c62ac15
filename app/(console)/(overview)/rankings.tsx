import Link from "next/link";
import type { ReactNode } from "react";
import { withQuery } from "@/components/data/api";
import { useApi } from "@/components/data/queries";
import { formatCount, formatMs } from "@/components/format";
import { Loaded } from "@/components/ui/loaded";
import { Card } from "@/components/ui/page";
import type { ToolRankings, ToolUsage, TrafficRange } from "@/lib/contracts/traffic";

interface RankingProps {
  tools: ToolUsage[];
  by: "calls" | "errors";
  empty: string;
}

function Ranking({ tools, by, empty }: RankingProps): ReactNode {
  return (
    <>
      {tools.length === 0 && <p className="p-6 text-center text-muted">{empty}</p>}
      <ol className="grid grid-cols-1 gap-1 p-2 empty:hidden">
        {tools.map((usage) => (
          <li key={`${usage.server}/${usage.tool}`}>
            <Link
              prefetch={false}
              href={withQuery("/calls", {
                server: usage.server,
                tool: usage.tool,
                status: by === "errors" ? "error" : null,
              })}
              className="relative isolate flex h-7 items-center gap-2 rounded px-2 text-xs hover:bg-sunken"
            >
              <span
                aria-hidden
                style={{ width: `${(100 * usage[by]) / tools[0]![by]}%` }}
                className={`absolute inset-y-0 left-0 -z-10 rounded ${by === "calls" ? "bg-accent-soft" : "bg-bad-soft"}`}
              />
              <span className="truncate font-mono">
                <span className="text-muted">{usage.server}/</span>
                {usage.tool}
              </span>
              <span className="ml-auto whitespace-nowrap text-muted tabular-nums">
                {by === "calls" ? formatMs(usage.meanMs) : `${((100 * usage.errors) / usage.calls).toFixed(1)}%`}
              </span>
              <span className="w-12 text-right font-medium tabular-nums">{formatCount(usage[by])}</span>
            </Link>
          </li>
        ))}
      </ol>
    </>
  );
}

export function Rankings({ range }: { range: TrafficRange }): ReactNode {
  const query = useApi<ToolRankings>(`/traffic/rankings?range=${range}`, ["calls"], {
    keepLast: true,
    refetchInterval: 60_000,
  });
  return (
    <>
      <Card title="Busiest tools">
        <Loaded query={query}>
          {({ busiest }) => <Ranking tools={busiest} by="calls" empty="No tool was called in this period." />}
        </Loaded>
      </Card>
      <Card title="Failing tools">
        <Loaded query={query}>
          {({ failing }) => <Ranking tools={failing} by="errors" empty="No tool failed in this period." />}
        </Loaded>
      </Card>
    </>
  );
}
