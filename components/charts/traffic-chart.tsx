"use client";

import type { ReactNode } from "react";
import { Bar, CartesianGrid, ComposedChart, Line, ResponsiveContainer, Tooltip, XAxis, YAxis } from "recharts";
import { DAY_MS } from "@/lib/contracts/durations";
import { formatCount, formatMs } from "../format";

const LINES = [
  { dataKey: "p95Ms", name: "p95", stroke: "var(--color-muted)" },
  { dataKey: "p50Ms", name: "p50", stroke: "var(--color-accent)" },
  { dataKey: "meanMs", name: "Mean", stroke: "var(--color-accent)" },
] as const;

export interface ChartPoint extends Partial<Record<(typeof LINES)[number]["dataKey"], number | null>> {
  start: string;
  calls: number;
  errors: number;
}

interface Props {
  series: ChartPoint[];
  shows: "calls" | "latency";
}

const AXIS = { axisLine: false, tickLine: false, tick: { fill: "var(--color-muted)", fontSize: 11 } };
const STILL = { isAnimationActive: false };
const LINE = { ...STILL, type: "monotone", strokeWidth: 1.5, connectNulls: true } as const;

const CLOCK = { hour: "2-digit", minute: "2-digit" } as const;
const DAY = { day: "numeric", month: "short" } as const;

function timeIn(options: Intl.DateTimeFormatOptions): (start: unknown) => string {
  const formatter = new Intl.DateTimeFormat("en-GB", options);
  return (start) => (start ? formatter.format(new Date(start as string)) : "");
}

const formatTick = { clock: timeIn(CLOCK), day: timeIn(DAY), both: timeIn({ ...DAY, ...CLOCK }) };

export default function TrafficChart({ series, shows }: Props): ReactNode {
  const format = (value: unknown): string =>
    shows === "calls" ? formatCount(Number(value)) : value === 0 ? "0" : formatMs(Number(value));
  const isShort = Date.parse(series.at(-1)!.start) - Date.parse(series[0]!.start) <= 2 * DAY_MS;
  // A line needs two points, so sparse figures get dots.
  const dot = series.filter(({ calls }) => calls > 0).length < 4;
  return (
    <ResponsiveContainer>
      <ComposedChart
        title={shows === "calls" ? "Calls over time" : "Latency over time"}
        data={series.map((point) => ({ ...point, fine: point.calls - point.errors }))}
        margin={{ top: 10, right: 8 }}
        barCategoryGap="18%"
      >
        <CartesianGrid vertical={false} stroke="var(--color-line)" />
        <XAxis {...AXIS} dataKey="start" minTickGap={48} tickFormatter={isShort ? formatTick.clock : formatTick.day} />
        <YAxis {...AXIS} width={54} tickCount={3} allowDecimals={shows === "latency"} tickFormatter={format} />
        <Tooltip
          {...STILL}
          formatter={format}
          labelFormatter={formatTick.both}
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
        {shows === "latency" &&
          LINES.filter(({ dataKey }) => dataKey in series[0]!).map((line) => (
            <Line key={line.name} {...LINE} {...line} dot={dot} />
          ))}
      </ComposedChart>
    </ResponsiveContainer>
  );
}
