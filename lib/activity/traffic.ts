import { RANGE_STEPS, startOfRange } from "@/lib/contracts/ranges";
import type {
  Figures,
  ServerTraffic,
  ToolRankings,
  ToolUsage,
  TrafficMap,
  TrafficRange,
  TrafficTotal,
  TrafficView,
} from "@/lib/contracts/traffic";
import type { Database } from "@/lib/store/database";
import { readRows, type Numeric } from "@/lib/store/long-reads";
import { identifiers, join, sql, type Sql } from "@/lib/store/sql";
import { percentile } from "./latency-bins";
import { DAY, HOUR, MINUTE } from "./rollups";

interface Sums {
  calls: Numeric | null;
  errors: Numeric | null;
  totalMs?: number | null;
}

/** The rollups that each range reads. */
const SPANS: Record<TrafficRange, number> = { "1h": MINUTE, "24h": HOUR, "7d": HOUR, "30d": DAY };
const TOP_TOOLS = 6n;
const TOP_FLOWS = 500n;
const TOP_LINKS = 5000n;
const COUNTS = sql`CAST(SUM("calls") AS BIGINT) AS "calls", CAST(SUM("errors") AS BIGINT) AS "errors"`;
const SUMS = sql`${COUNTS}, SUM("totalMs") AS "totalMs"`;

/** The fewest rows of a table that cover a range: whole days where there are any, and its own span before them. */
function coarsestRows(table: Sql, range: TrafficRange, now: number, condition = sql`true`): Sql {
  const [span, start] = [SPANS[range], startOfRange(range, now)];
  const coarser = span === MINUTE ? HOUR : DAY;
  const boundary = Math.ceil(start / coarser) * coarser;
  // Each period is named, so that a condition on the columns that follow can use the primary key.
  const periods = (length: number, from: number, to: number): Sql[] => {
    const starts = Array.from({ length: Math.ceil((to - from) / length) }, (_none, at) => BigInt(from + at * length));
    const where = (): Sql => sql`"span" = ${BigInt(length)} AND "start" IN (${join(starts)}) AND ${condition}`;
    return starts.length > 0 ? [sql`SELECT * FROM ${table} WHERE ${where()}`] : [];
  };
  // One period ahead, for a node whose clock is.
  const parts = [...periods(span, start, boundary), ...periods(coarser, boundary, now / 1000 + coarser)];
  return sql`(${join(parts, " UNION ALL ")}) AS "periods"`;
}

function readerFor(range: TrafficRange): "quick" | "slow" {
  return range === "1h" || range === "24h" ? "quick" : "slow";
}

function pointIn(range: TrafficRange, start: number): Sql {
  return sql`("start" - ${BigInt(start)}) / ${BigInt(RANGE_STEPS[range].step)} AS "point"`;
}

function seriesOf<Point>(
  range: TrafficRange,
  start: number,
  at: (point: number) => Point,
): Array<Point & { start: string }> {
  const { step, points } = RANGE_STEPS[range];
  return Array.from({ length: points }, (_empty, point) => ({
    start: new Date((start + point * step) * 1000).toISOString(),
    ...at(point),
  }));
}

function countsOf({ calls, errors }: Sums): { calls: number; errors: number } {
  return { calls: Number(calls), errors: Number(errors) };
}

function withMean(sums: Sums = { calls: 0, errors: 0 }): Omit<ToolUsage, "server" | "tool"> {
  const counts = countsOf(sums);
  return { ...counts, meanMs: counts.calls > 0 ? Number(sums.totalMs) / counts.calls : null };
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
    const [span, start, kind] = [SPANS[range], startOfRange(range, now), readerFor(range)];
    const rows = await readRows<Sums & { point: Numeric; bin: number }>(
      this.database,
      sql`SELECT ${pointIn(range, start)}, "bin", ${COUNTS} FROM "LatencyRollup"
        WHERE "span" = ${BigInt(span)} AND "start" >= ${BigInt(start)} GROUP BY 1, 2`,
      kind,
    );
    const bins = rows.map((row) => ({ point: Number(row.point), bin: row.bin, ...countsOf(row) }));
    const flows = await readRows<Sums & { client: string; route: string; server: string }>(
      this.database,
      sql`SELECT "client", "route", "server", ${COUNTS} FROM ${coarsestRows(sql`"FlowRollup"`, range, now)}
        WHERE "route" <> '' GROUP BY 1, 2, 3 ORDER BY 4 DESC LIMIT ${TOP_FLOWS}`,
      kind,
    );
    return {
      total: figuresOf(bins),
      series: seriesOf(range, start, (point) => figuresOf(bins.filter((one) => one.point === point))),
      flows: flows.map((flow) => ({ ...flow, ...countsOf(flow) })),
    };
  }

  async totals(range: TrafficRange, by: "server" | "route"): Promise<TrafficTotal[]> {
    await this.log.flush();
    const name = identifiers(by);
    const rows = await readRows<Sums & { name: string }>(
      this.database,
      sql`SELECT ${name} AS "name", ${COUNTS} FROM ${coarsestRows(sql`"FlowRollup"`, range, Date.now())}
        WHERE ${name} <> '' GROUP BY 1 ORDER BY 2 DESC`,
      readerFor(range),
    );
    return rows.map((row) => ({ name: row.name, ...countsOf(row) }));
  }

  async map(range: TrafficRange): Promise<TrafficMap> {
    await this.log.flush();
    const linksBetween = async (from: string, to: string): Promise<TrafficMap["toRoutes"]> => {
      const rows = await readRows<Sums & { from: string; to: string }>(
        this.database,
        sql`SELECT ${identifiers(from)} AS "from", ${identifiers(to)} AS "to", ${COUNTS}
          FROM ${coarsestRows(sql`"FlowRollup"`, range, Date.now())} WHERE "route" <> '' AND ${identifiers(to)} <> ''
          GROUP BY 1, 2 ORDER BY 3 DESC LIMIT ${TOP_LINKS}`,
        readerFor(range),
      );
      return rows.map((row) => ({ from: row.from, to: row.to, calls: Number(row.calls) }));
    };
    return { toRoutes: await linksBetween("client", "route"), toServers: await linksBetween("route", "server") };
  }

  async ofServer(range: TrafficRange, server: string): Promise<ServerTraffic> {
    await this.log.flush();
    const start = startOfRange(range, Date.now());
    const rows = await readRows<Sums & { point: Numeric }>(
      this.database,
      sql`SELECT ${pointIn(range, start)}, ${SUMS} FROM "FlowRollup"
        WHERE "span" = ${BigInt(SPANS[range])} AND "start" >= ${BigInt(start)} AND "server" = ${server} GROUP BY 1`,
      readerFor(range),
    );
    return { series: seriesOf(range, start, (point) => withMean(rows.find((row) => Number(row.point) === point))) };
  }

  async usage(range: TrafficRange, server: string, tool: string): Promise<ToolUsage> {
    await this.log.flush();
    const rows = coarsestRows(sql`"ToolRollup"`, range, Date.now(), sql`"server" = ${server} AND "tool" = ${tool}`);
    const [sums] = await readRows<Sums>(this.database, sql`SELECT ${SUMS} FROM ${rows}`);
    return { server, tool, ...withMean(sums) };
  }

  /** Apart from the overview, because with thousands of tools this is the slow part. */
  async rankings(range: TrafficRange): Promise<ToolRankings> {
    await this.log.flush();
    const periods = coarsestRows(sql`"ToolRollup"`, range, Date.now());
    const rows = await readRows<Sums & { list: string; server: string; tool: string }>(
      this.database,
      sql`
      WITH "sums" AS MATERIALIZED (SELECT "server", "tool", ${SUMS} FROM ${periods} GROUP BY "server", "tool")
      SELECT * FROM (SELECT 'calls' AS "list", * FROM "sums" ORDER BY "calls" DESC LIMIT ${TOP_TOOLS}) AS "busiest"
      UNION ALL
      SELECT * FROM (SELECT 'errors', * FROM "sums" WHERE "errors" > 0 ORDER BY "errors" DESC LIMIT ${TOP_TOOLS}) AS "failing"`,
      "slow",
    );
    const top = (by: "calls" | "errors"): ToolUsage[] =>
      rows
        .filter(({ list }) => list === by)
        .map((row) => ({ server: row.server, tool: row.tool, ...withMean(row) }))
        .sort((a, b) => b[by] - a[by]);
    return { busiest: top("calls"), failing: top("errors") };
  }
}
