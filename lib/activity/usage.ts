import { fieldProblem } from "@/lib/contracts/problem";
import type { UsageDimension, UsageFilter, UsageGrouping, UsageItem, UsagePage } from "@/lib/contracts/usage";
import type { Database } from "@/lib/store/database";
import { isPostgres, rowsAsJson } from "@/lib/store/dialect";
import { readRows, type Numeric } from "@/lib/store/long-reads";
import { readSetting } from "@/lib/store/setting-rows";
import { raw, sql, type Sql } from "@/lib/store/sql";
import { TRIMMED_TO } from "./retention";
import { DAY, HOUR } from "./rollups";
import { ceilTo, floorTo, HOUR_MS, usageRows, type Interval } from "./usage-rows";

export type UsageSelection = UsageGrouping & { userId?: string };

interface Group extends Record<
  "calls" | "errors" | "denied" | "totalMs" | "maxMs" | "totalBytes" | "maxBytes",
  Numeric
> {
  name: string | Numeric | null;
  id?: string;
  user?: string | null;
  total: Numeric;
}

/** A whole day, far beyond any call. */
const NO_END = Date.UTC(9999, 0);

const byColumn = (column: string): [string, string] => [`nullif("${column}", '') AS "name"`, `GROUP BY "${column}"`];
const byTime = (span: number): [string, string] => [`"start" / ${span} * ${span * 1000} AS "name"`, "GROUP BY 1"];
const GROUPINGS: Record<UsageDimension, [names: string, grouping: string]> = {
  user: byColumn("user"),
  caller: [`max("callerName") AS "name", "callerId" AS "id", nullif(max("user"), '') AS "user"`, 'GROUP BY "callerId"'],
  client: byColumn("client"),
  route: byColumn("route"),
  server: byColumn("server"),
  tool: [`"server" || '/' || "tool" AS "name"`, `WHERE "tool" <> '' GROUP BY "server", "tool"`],
  hour: byTime(HOUR),
  day: byTime(DAY),
};
const FIGURES = [
  ...["calls", "errors", "denied", "totalBytes"].map((sum) => `CAST(sum("${sum}") AS BIGINT) AS "${sum}"`),
  'sum("totalMs") AS "totalMs", max("maxMs") AS "maxMs", max("maxBytes") AS "maxBytes"',
].join(", ");

const isTime = (by: UsageDimension): boolean => by === "hour" || by === "day";
const orderFor = (by: UsageDimension): Sql => (isTime(by) ? sql`"name"` : sql`"calls" DESC, "name"`);
const rounded = (ms: number): number => Math.round(ms * 100) / 100;

function groupsOf(selection: UsageSelection, interval: Interval): Sql {
  const [names, grouping] = GROUPINGS[selection.by];
  const rows = usageRows(interval, selection, selection.by === "hour");
  return sql`(SELECT ${raw(names)}, ${raw(FIGURES)} FROM ${rows} ${raw(grouping)}) AS "groups"`;
}

function itemOf(by: UsageDimension, group: Group): UsageItem {
  return {
    name: isTime(by) ? new Date(Number(group.name)).toISOString() : (group.name as string | null),
    ...(by === "caller" && { id: group.id, user: group.user }),
    calls: Number(group.calls),
    errors: Number(group.errors),
    denied: Number(group.denied),
    meanMs: rounded(Number(group.totalMs) / Number(group.calls)),
    maxMs: rounded(Number(group.maxMs)),
    resultBytes: Number(group.totalBytes),
    maxResultBytes: Number(group.maxBytes),
  };
}

/** Reads who used what. */
export class Usage {
  constructor(
    private readonly database: Database,
    private readonly log: { flush(): Promise<unknown> },
  ) {}

  async list({ limit, ...selection }: UsageSelection & { limit: number }): Promise<UsagePage> {
    const interval = await this.#intervalOf(selection);
    const groups = await this.#read<Group>(
      sql`SELECT *, count(*) OVER () AS "total" FROM ${groupsOf(selection, interval)}
        ORDER BY ${orderFor(selection.by)} LIMIT ${BigInt(limit)}`,
    );
    const [from, to] = interval.map((time) => new Date(time).toISOString());
    return {
      items: groups.map((group) => itemOf(selection.by, group)),
      total: Number(groups[0]?.total ?? 0),
      from: selection.from === undefined ? null : from!,
      to: selection.to === undefined ? null : to!,
    };
  }

  /** All groups as a JSON array of rows with these columns. */
  async asJson(selection: UsageSelection, columns: Sql): Promise<string> {
    const json = rowsAsJson(this.database, columns, orderFor(selection.by));
    const groups = groupsOf(selection, await this.#intervalOf(selection));
    return (await this.#read<{ json: string | null }>(sql`SELECT ${json} AS "json" FROM ${groups}`))[0]?.json ?? "[]";
  }

  /** For each server, the names of the tools that were called, as a JSON array. */
  async usedTools(filter: UsageFilter): Promise<Map<string, string>> {
    const names = isPostgres(this.database) ? sql`CAST(json_agg("tool") AS TEXT)` : sql`json_group_array("tool")`;
    const used = sql`SELECT DISTINCT "server", "tool" FROM ${usageRows(await this.#intervalOf(filter), filter, false)}`;
    const rows = await this.#read<{ server: string; tools: string }>(
      sql`SELECT "server", ${names} AS "tools" FROM (${used}) AS "used" GROUP BY "server"`,
    );
    return new Map(rows.map(({ server, tools }) => [server, tools]));
  }

  async usedCallerIds(filter: UsageFilter): Promise<Set<string>> {
    const rows = usageRows(await this.#intervalOf(filter), filter, false);
    const callers = await this.#read<{ callerId: string }>(sql`SELECT DISTINCT "callerId" FROM ${rows}`);
    return new Set(callers.map(({ callerId }) => callerId));
  }

  async knownSince(): Promise<string | null> {
    const [first] = await this.#read<{ start: Numeric | null }>(
      sql`SELECT coalesce((SELECT min("start") FROM "UsageRollup" WHERE "span" = ${BigInt(HOUR)}),
        (SELECT "startedAt" / 1000 FROM "Call" ORDER BY "id" LIMIT 1)) AS "start"`,
    );
    return first?.start == null ? null : new Date(floorTo(HOUR_MS, Number(first.start) * 1000)).toISOString();
  }

  /** A part of an hour is read from the log. Where the log no longer has it, the whole hour is taken. */
  async #intervalOf({ from = 0, to = NO_END }: UsageFilter): Promise<Interval> {
    if (from > to) throw fieldProblem("to", "The range ends before it begins.");
    await this.log.flush();
    // An id is the time of writing, in microseconds.
    const trimmedTo = Number(BigInt((await readSetting(this.database, TRIMMED_TO)) ?? 0) / 1000n);
    const isEndTrimmed = Math.max(from, floorTo(HOUR_MS, to)) <= trimmedTo;
    return [from <= trimmedTo ? floorTo(HOUR_MS, from) : from, isEndTrimmed ? ceilTo(HOUR_MS, to) : to];
  }

  #read<Row>(query: Sql): Promise<Row[]> {
    return readRows(this.database, query, "slow");
  }
}
