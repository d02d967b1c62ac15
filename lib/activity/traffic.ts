import type { Figures, ToolRankings, ToolUsage, TrafficRange, TrafficView } from "@/lib/contracts/traffic";
import type { Database } from "@/lib/store/database";

import { percentile } from "./latency-bins";
import { DAY, HOUR, MINUTE } from "./rollups";

interface Sums {
  calls: bigint | null;
  errors: bigint | null;
  totalMs?: number | null;
}

/** For each range: the rollups that it reads, the seconds for each point of its chart, and the number of points. */
const RANGES: Record<TrafficRange, { span: number; step: number; points: number }> = {
  "1h": { span: MINUTE, step: MINUTE, points: 60 },
  "24h": { span: HOUR, step: HOUR, points: 24 },
  "7d": { span: HOUR, step: 6 * HOUR, points: 28 },
  "30d": { span: DAY, step: DAY, points: 30 },
};
const TOP_TOOLS = 6;
const TOP_FLOWS = 500;
const _sum = { calls: true, errors: true, totalMs: true } as const;

function periodOf(range: TrafficRange, now: number): { span: number; start: { gte: number } } {
  const { span, step, points } = RANGES[range];
  return { span, start: { gte: (Math.floor(now / 1000 / step) - points + 1) * step } };
}

function countsOf({ calls, errors }: Sums): { calls: number; errors: number } {
  return { calls: Number(calls), errors: Number(errors) };
}

function usageOf(server: string, tool: string, sums: Sums): ToolUsage {
  const counts = countsOf(sums);
  return { server, tool, ...counts, meanMs: counts.calls > 0 ? Number(sums.totalMs) / counts.calls : null };
}

function figuresOf(bins: Array<{ bin: number; calls: number; errors: number }>): Figures {
  return {
    calls: bins.reduce((sum, { calls }) => sum + calls, 0),
    errors: bins.reduce((sum, { errors }) => sum + errors, 0),
    p50Ms: percentile(bins, 0.5),
    p95Ms: percentile(bins, 0.95),
  };
}

/** Reads the rollups. */
export class Traffic {
  constructor(
    private readonly database: Database,
    private readonly log: { flush(): Promise<unknown> },
  ) {}

  async overview(range: TrafficRange, now = Date.now()): Promise<TrafficView> {
    await this.log.flush();
    const where = periodOf(range, now);
    const { step, points } = RANGES[range];
    const rows = await this.database.latencyRollup.findMany({ where });
    const bins = rows.map((row) => ({
      point: Math.floor((Number(row.start) - where.start.gte) / step),
      bin: row.bin,
      ...countsOf(row),
    }));
    const flows = await this.database.flowRollup.groupBy({
      by: ["client", "route", "server"],
      where,
      _sum,
      orderBy: { _sum: { calls: "desc" } },
      take: TOP_FLOWS,
    });
    return {
      total: figuresOf(bins),
      series: Array.from({ length: points }, (_empty, point) => ({
        start: new Date((where.start.gte + point * step) * 1000).toISOString(),
        ...figuresOf(bins.filter((one) => one.point === point)),
      })),
      flows: flows.map(({ _sum: sums, ...flow }) => ({ ...flow, ...countsOf(sums) })),
    };
  }

  async usage(range: TrafficRange, server: string, tool: string): Promise<ToolUsage> {
    await this.log.flush();
    const { _sum: sums } = await this.database.toolRollup.aggregate({
      where: { ...periodOf(range, Date.now()), server, tool },
      _sum,
    });
    return usageOf(server, tool, sums);
  }

  /** Apart from the overview, because with thousands of tools this is the slow part. */
  async rankings(range: TrafficRange): Promise<ToolRankings> {
    await this.log.flush();
    const { span, start } = periodOf(range, Date.now());
    const rows = await this.database.$queryRaw<Array<Sums & { list: string; server: string; tool: string }>>`
      WITH "sums" AS MATERIALIZED (
        SELECT "server", "tool", SUM("calls") AS "calls", SUM("errors") AS "errors", SUM("totalMs") AS "totalMs"
        FROM "ToolRollup" WHERE "span" = ${span} AND "start" >= ${start.gte} GROUP BY "server", "tool")
      SELECT * FROM (SELECT 'calls' AS "list", * FROM "sums" ORDER BY "calls" DESC LIMIT ${TOP_TOOLS}) AS "busiest"
      UNION ALL
      SELECT * FROM (SELECT 'errors', * FROM "sums" WHERE "errors" > 0 ORDER BY "errors" DESC LIMIT ${TOP_TOOLS}) AS "failing"`;
    const top = (by: "calls" | "errors"): ToolUsage[] =>
      rows
        .filter(({ list }) => list === by)
        .map((row) => usageOf(row.server, row.tool, row))
        .sort((a, b) => b[by] - a[by]);
    return { busiest: top("calls"), failing: top("errors") };
  }
}
