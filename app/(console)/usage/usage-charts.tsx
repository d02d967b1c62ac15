import type { ReactNode } from "react";
import { TrafficCards } from "@/components/charts/traffic-cards";
import type { ChartPoint } from "@/components/charts/traffic-chart";
import { withQuery } from "@/components/data/api";
import { useApi } from "@/components/data/queries";
import { formatBytes, formatMs } from "@/components/format";
import { Loaded } from "@/components/ui/loaded";
import { useNow } from "@/components/ui/time-ago";
import { DAY_MS } from "@/lib/contracts/durations";
import type { UsageItem, UsagePage } from "@/lib/contracts/usage";

const STEPS_MS = { hour: 3_600_000, day: DAY_MS };
const MOST_POINTS = 400;

/** With the periods that had no call, which the API leaves out. */
function seriesOf(items: UsageItem[], step: number, from: number, to: number): ChartPoint[] {
  const known = new Map(items.map((item) => [Date.parse(item.name!), item]));
  const [first = to, last = first] = [[...known.keys()][0], [...known.keys()].at(-1)];
  const isWhole = to - from <= MOST_POINTS * step;
  const [start, end] = isWhole ? [Math.min(from - (from % step), first), Math.max(to - 1, last)] : [first, last];
  return Array.from({ length: Math.floor((end - start) / step) + 1 }, (_none, at) => {
    const { calls = 0, errors = 0, meanMs = null } = known.get(start + at * step) ?? {};
    return { start: new Date(start + at * step).toISOString(), calls, errors, meanMs };
  });
}

export function UsageCharts({ filter }: { filter: Record<string, string> }): ReactNode {
  const now = useNow();
  const [from, to] = [Date.parse(filter.from ?? "") || 0, Date.parse(filter.to ?? "") || now];
  const by = to - from <= 2 * STEPS_MS.day ? "hour" : "day";
  const query = useApi<UsagePage>(withQuery("/usage", { by, ...filter, limit: 10_000 }), ["calls"], { keepLast: true });
  return (
    <Loaded query={query}>
      {({ items }) => {
        const sum = (valueOf: (item: UsageItem) => number): number =>
          items.reduce((all, item) => all + valueOf(item), 0);
        const calls = sum((item) => item.calls);
        return (
          <TrafficCards
            series={seriesOf(items, STEPS_MS[by], from, to)}
            more={{ Results: formatBytes(sum((item) => item.resultBytes)) }}
            latency={{ "Mean latency": formatMs(calls > 0 ? sum((item) => item.meanMs * item.calls) / calls : null) }}
          />
        );
      }}
    </Loaded>
  );
}
