// The fewest rows that cover a range of time: the sums of whole days and hours, and single calls for what is left.
import { DAY_MS } from "@/lib/contracts/durations";
import type { UsageFilter } from "@/lib/contracts/usage";
import { allOf, anyOf, equals, join, raw, sql, type Sql } from "@/lib/store/sql";
import { DAY, HOUR } from "./rollups";
import { CALL_AS_SUMS, SUM_COLUMNS, SUMMED_TO } from "./usage-sums";

/** In milliseconds. It includes its start, and not its end. */
export type Interval = [from: number, to: number];

export const HOUR_MS = HOUR * 1000;
const HIGHEST_ID = raw("9223372036854775807");
// Read within the query, so that sums which are added meanwhile count no call twice.
const LAST_SUMMED = sql`coalesce((SELECT CAST("value" AS BIGINT) FROM "Setting" WHERE "name" = ${SUMMED_TO}), -1)`;

export const floorTo = (step: number, time: number): number => Math.floor(time / step) * step;
export const ceilTo = (step: number, time: number): number => Math.ceil(time / step) * step;

/** The whole steps inside an interval, if any, and what lies before and after them. */
function split([from, to]: Interval, step: number): { whole: Interval[]; rest: Interval[] } {
  const [first, last] = [ceilTo(step, from), floorTo(step, to)];
  const ends: Interval[] =
    first < last
      ? [
          [from, first],
          [last, to],
        ]
      : [[from, to]];
  return { whole: first < last ? [[first, last]] : [], rest: ends.filter(([start, end]) => start < end) };
}

function sumsIn(span: number, [from, to]: Interval): Sql {
  return sql`SELECT "start", ${raw(SUM_COLUMNS)} FROM "UsageRollup"
    WHERE "span" = ${BigInt(span)} AND "start" >= ${BigInt(from / 1000)} AND "start" < ${BigInt(to / 1000)}`;
}

function callsIn(ids: Sql, [from, to]: Interval): Sql {
  return sql`SELECT "startedAt" / 1000 AS "start", ${raw(CALL_AS_SUMS)} FROM "Call"
    WHERE ${ids} AND "startedAt" >= ${BigInt(from)} AND "startedAt" < ${BigInt(to)}`;
}

/** The log's index says between which ids the calls of a time lie. Those after its end may be of any time. */
function summedCallsIn(interval: Interval): Sql[] {
  const blocks = sql`FROM "CallBlock" WHERE "latest" >= ${BigInt(interval[0])} AND "earliest" < ${BigInt(interval[1])}`;
  const indexed = sql`"id" BETWEEN (SELECT coalesce(min("firstId"), ${HIGHEST_ID}) ${blocks}) AND (SELECT max("lastId") ${blocks})`;
  const unindexed = sql`"id" > (SELECT coalesce(max("lastId"), -1) FROM "CallBlock")`;
  // The unary plus keeps SQLite from seeking by this bound.
  return [indexed, unindexed].map((ids) => callsIn(sql`${ids} AND +"id" <= ${LAST_SUMMED}`, interval));
}

/** A table with the columns of the sums. With `userId`, only that person's. */
export function usageRows(interval: Interval, filter: UsageFilter & { userId?: string }, needsHours: boolean): Sql {
  const days = needsHours ? { whole: [], rest: [interval] } : split(interval, DAY_MS);
  const hours = days.rest.map((rest) => split(rest, HOUR_MS));
  const parts = [
    ...days.whole.map((whole) => sumsIn(DAY, whole)),
    ...hours.flatMap(({ whole }) => whole).map((whole) => sumsIn(HOUR, whole)),
    ...hours.flatMap(({ rest }) => rest).flatMap(summedCallsIn),
    callsIn(sql`"id" > ${LAST_SUMMED}`, interval),
  ];
  const { caller } = filter;
  const condition = allOf([
    ...(["user", "userId", "client", "route", "server", "tool"] as const).map((column) =>
      equals(column, filter[column]),
    ),
    caller === undefined ? undefined : anyOf([sql`"callerId" = ${caller}`, sql`"callerName" = ${caller}`]),
  ]);
  return sql`(SELECT * FROM (${join(parts, " UNION ALL ")}) AS "parts" WHERE ${condition}) AS "rows"`;
}
