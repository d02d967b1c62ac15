"use client";

import type { ReactNode } from "react";
import { Bar, CartesianGrid, ComposedChart, Line, ResponsiveContainer, Tooltip, XAxis, YAxis } from "recharts";
import { formatCount, formatMs } from "@/components/format";
import type { TrafficRange, TrafficView } from "@/lib/contracts/traffic";

interface Props {
  series: TrafficView["series"];
  range: TrafficRange;
  shows: "calls" | "latency";
}

const AXIS = { axisLine: false, tickLine: false, tick: { fill: "var(--color-muted)", fontSize: 11 } };
const STILL = { isAnimationActive: false };
const LINE = { ...STILL, type: "monotone", strokeWidth: 1.5, connectNulls: true } as const;

export default function TrafficChart({ series, range, shows }: Props): ReactNode {
  const format = (value: unknown): string =>
    shows === "calls" ? formatCount(Number(value)) : value === 0 ? "0" : formatMs(Number(value));
  const clock = { hour: "2-digit", minute: "2-digit" } as const;
  const day = { day: "numeric", month: "short" } as const;
  const timeIn =
    (options: Intl.DateTimeFormatOptions) =>
    (start: unknown): string =>
      new Date(start as string).toLocaleString("en-GB", options);
  // A line needs two points, so sparse figures get dots.
  const dot = series.filter(({ calls }) => calls > 0).length < 4;
  return (
    <ResponsiveContainer>
      <ComposedChart
        title={shows === "calls" ? "Calls over time" : "Latency over time"}
        data={series.map((point) => ({ ...point, fine: point.calls - point.errors }))}
        margin={{ top: 16, right: 8 }}
        barCategoryGap="18%"
      >
        <CartesianGrid vertical={false} stroke="var(--color-line)" />
        <XAxis {...AXIS} dataKey="start" minTickGap={48} tickFormatter={timeIn(range.endsWith("h") ? clock : day)} />
        <YAxis {...AXIS} width={54} tickCount={4} allowDecimals={shows === "latency"} tickFormatter={format} />
        <Tooltip
          {...STILL}
          formatter={format}
          labelFormatter={timeIn({ ...day, ...clock })}
          cursor={{ stroke: "var(--color-line-strong)" }}
          itemStyle={{ color: "var(--color-ink)", padding: 0 }}
          contentStyle={{
            background: "var(--color-surface)",
            borderColor: "var(--color-line)",
            borderRadius: 6,
            fontSize: 12,
          }}
        />
        {shows === "calls" && <Bar {...STILL} stackId="calls" dataKey="errors" name="Errors" fill="var(--color-bad)" />}
        {shows === "calls" && (
          <Bar
            {...STILL}
            stackId="calls"
            dataKey="fine"
            name="Other calls"
            fill="var(--color-accent)"
            fillOpacity={0.8}
            radius={[2, 2, 0, 0]}
          />
        )}
        {shows === "latency" && <Line {...LINE} dot={dot} dataKey="p95Ms" name="p95" stroke="var(--color-muted)" />}
        {shows === "latency" && <Line {...LINE} dot={dot} dataKey="p50Ms" name="p50" stroke="var(--color-accent)" />}
      </ComposedChart>
    </ResponsiveContainer>
  );
}
