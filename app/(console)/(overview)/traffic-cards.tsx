import dynamic from "next/dynamic";
import type { ReactNode } from "react";
import { formatCount, formatMs } from "@/components/format";
import { Card } from "@/components/ui/page";
import type { TrafficRange, TrafficView } from "@/lib/contracts/traffic";

const TrafficChart = dynamic(() => import("./traffic-chart"));

function Figure({
  title,
  swatch,
  value,
  remark,
}: {
  title: string;
  swatch: string;
  value: string;
  remark?: string;
}): ReactNode {
  return (
    <div>
      <dt className="flex items-center gap-1.5 text-xs text-muted">
        <span aria-hidden className={`h-0.75 w-2.5 rounded-full ${swatch}`} />
        {title}
      </dt>
      <dd className="text-xl font-semibold tracking-tight tabular-nums">
        {value} <span className="text-xs font-normal tracking-normal text-muted">{remark}</span>
      </dd>
    </div>
  );
}

export function TrafficCards({
  traffic: { total, series },
  range,
}: {
  traffic: TrafficView;
  range: TrafficRange;
}): ReactNode {
  const errorShare = total.errors > 0 ? `${((100 * total.errors) / total.calls).toFixed(1)}%` : undefined;
  const figures = {
    calls: [
      <Figure key="calls" title="Calls" swatch="bg-accent" value={formatCount(total.calls)} />,
      <Figure key="errors" title="Errors" swatch="bg-bad" value={formatCount(total.errors)} remark={errorShare} />,
    ],
    latency: [
      <Figure key="p50" title="Median latency" swatch="bg-accent" value={formatMs(total.p50Ms)} />,
      <Figure key="p95" title="p95" swatch="bg-muted" value={formatMs(total.p95Ms)} />,
    ],
  };
  return (["calls", "latency"] as const).map((shows) => (
    <Card key={shows}>
      <dl className="flex gap-10 px-4 pt-3.5">{figures[shows]}</dl>
      <div className="h-36 pr-2">
        {total.calls > 0 ? (
          <TrafficChart series={series} range={range} shows={shows} />
        ) : (
          <p className="grid h-full place-items-center text-muted">No calls in this period.</p>
        )}
      </div>
    </Card>
  ));
}
