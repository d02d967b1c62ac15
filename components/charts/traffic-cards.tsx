import dynamic from "next/dynamic";
import type { ReactNode } from "react";
import { useHasSettled } from "../data/use-has-settled";
import { formatCount } from "../format";
import { Card } from "../ui/page";
import type { ChartPoint } from "./traffic-chart";

const TrafficChart = dynamic(() => import("./traffic-chart"), { ssr: false });

interface Props {
  series: ChartPoint[];
  /** Further figures beside the calls and the errors, by title. */
  more?: Record<string, string>;
  /** By title: first the figure of the main line, then that of the faint one. */
  latency: Record<string, string>;
}

function Figure({
  title,
  swatch,
  value,
  remark,
}: {
  title: string;
  swatch?: string;
  value: string;
  remark?: string;
}): ReactNode {
  return (
    <div>
      <dt className="flex items-center gap-1.5 text-xs whitespace-nowrap text-muted">
        {swatch && <span aria-hidden className={`h-0.75 w-2.5 rounded-full ${swatch}`} />}
        {title}
      </dt>
      <dd className="text-xl font-semibold tracking-tight whitespace-nowrap tabular-nums">
        {value} <span className="text-xs font-normal tracking-normal text-muted">{remark}</span>
      </dd>
    </div>
  );
}

export function TrafficCards({ series, more = {}, latency }: Props): ReactNode {
  const hasSettled = useHasSettled();
  const sum = (field: "calls" | "errors"): number => series.reduce((all, point) => all + point[field], 0);
  const [calls, errors] = [sum("calls"), sum("errors")];
  const errorShare = errors > 0 ? `${((100 * errors) / calls).toFixed(1)}%` : undefined;
  const figures = {
    calls: [
      <Figure key="calls" title="Calls" swatch="bg-accent" value={formatCount(calls)} />,
      <Figure key="errors" title="Errors" swatch="bg-bad" value={formatCount(errors)} remark={errorShare} />,
      ...Object.entries(more).map(([title, value]) => <Figure key={title} title={title} value={value} />),
    ],
    latency: Object.entries(latency).map(([title, value], at) => (
      <Figure key={title} title={title} swatch={["bg-accent", "bg-muted"][at]} value={value} />
    )),
  };
  return (
    <div className="grid grid-cols-1 gap-4 lg:grid-cols-2">
      {(["calls", "latency"] as const).map((shows) => (
        <Card key={shows}>
          <dl className="flex flex-wrap gap-x-8 px-4 pt-3">{figures[shows]}</dl>
          <div className="h-28 pr-2">
            {calls > 0 ? (
              hasSettled && <TrafficChart series={series} shows={shows} />
            ) : (
              <p className="grid h-full place-items-center text-muted">No calls in this period.</p>
            )}
          </div>
        </Card>
      ))}
    </div>
  );
}
