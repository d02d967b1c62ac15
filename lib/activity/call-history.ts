import type { CallDetail, CallStatus, CallSummary } from "@/lib/contracts/activity";
import type { Page, PageQuery } from "@/lib/contracts/fields";
import { notFound } from "@/lib/contracts/problem";
import { parseJson } from "@/lib/protocol/json";
import type { Database } from "@/lib/store/database";
import { containing, rowsAsJson } from "@/lib/store/dialect";
import type { Call } from "@/lib/store/generated/client";
import { readRows, type Numeric } from "@/lib/store/long-reads";
import { allOf, anyOf, equals, identifiers, join, raw, sql, type Sql } from "@/lib/store/sql";
import { CallBlocks, PERSON, SEARCHED_COLUMNS, statusCondition, type Selection } from "./call-blocks";
import type { CallDetails } from "./call-record";
import { CALL_COLUMNS } from "./call-writer";

export type { Selection };

/** What of the log a reader may see. */
export type CallView = Pick<Selection, "userId" | "hidesPayloads">;

export interface LoggedArguments {
  json: string | null;
  /** Whether they, or the result, were cut. */
  truncated: boolean;
}

/** A server's error often quotes what it was sent. */
export const HIDDEN_ERROR = "Only an admin or its caller can read this error.";

const LARGE_COLUMNS = ["arguments", "result", "truncated", "details"] as const;
const SMALL_COLUMNS = identifiers("id", ...CALL_COLUMNS.filter((one) => !LARGE_COLUMNS.some((big) => big === one)));
const WITH_PERSON = raw(`*, ${PERSON} AS "user"`);
// Calls wait while these are mapped.
const ROWS_AT_ONCE = 500;
const MOST_BLOCKS_AT_ONCE = 64;
const HIGHEST_ID = 2n ** 63n - 1n;

type IdSpan = [first: bigint, last: bigint];
type SummaryRow = Omit<Call, (typeof LARGE_COLUMNS)[number] | "id" | "startedAt"> & {
  id: Numeric;
  startedAt: Numeric;
  user: string | null;
};

function summarize(row: SummaryRow, { hidesPayloads }: CallView): CallSummary {
  return {
    id: String(row.id),
    startedAt: new Date(Number(row.startedAt)).toISOString(),
    durationMs: row.durationMs,
    route: row.route,
    server: row.server,
    method: row.method,
    tool: row.tool,
    name: row.name,
    errorCode: row.errorCode,
    error: hidesPayloads && row.error ? HIDDEN_ERROR : row.error,
    client: row.client,
    status: row.status === "denied" ? "error" : (row.status as CallStatus),
    denied: row.status === "denied",
    heldMs: row.heldMs ?? 0,
    resultBytes: row.resultBytes,
    caller: { id: row.callerId, name: row.callerName },
    user: row.user,
    session: row.sessionId,
  };
}

function detailsIn({ details }: Call): CallDetails {
  return JSON.parse(details ?? "{}") as CallDetails;
}

function conditionOf(database: Database, filter: Selection): Sql {
  const { route, server, tool, session, search, userId, user, caller, client, from, to } = filter;
  const searched = SEARCHED_COLUMNS.filter((column) => column !== "error" || !filter.hidesPayloads);
  return allOf([
    equals("route", route),
    equals("server", server),
    statusCondition(filter),
    equals("sessionId", session),
    equals("userId", userId),
    equals("client", client),
    user === undefined ? undefined : sql`${raw(PERSON)} = ${user}`,
    tool === undefined ? undefined : anyOf([sql`"tool" = ${tool}`, sql`"name" = ${tool}`]),
    caller === undefined ? undefined : anyOf([sql`"callerId" = ${caller}`, sql`"callerName" = ${caller}`]),
    from === undefined ? undefined : sql`"startedAt" >= ${BigInt(from)}`,
    to === undefined ? undefined : sql`"startedAt" < ${BigInt(to)}`,
    search ? anyOf(searched.map((column) => containing(database, column, search))) : undefined,
  ]);
}

/** Each range is a query of its own, so that no planner scans what lies between them. */
function newestIn(ranges: IdSpan[], condition: Sql, before: bigint, count: number): Sql {
  const newest = sql`ORDER BY "id" DESC LIMIT ${BigInt(count)}`;
  const within = ([first, last]: IdSpan): Sql => sql`"id" BETWEEN ${first} AND ${last < before ? last : before - 1n}`;
  const parts = ranges.map(
    (range) =>
      sql`SELECT * FROM (SELECT ${SMALL_COLUMNS} FROM "Call" WHERE ${within(range)} AND ${condition} ${newest}) AS "part"`,
  );
  return sql`(${join(parts, " UNION ALL ")} ${newest}) AS "calls"`;
}

/** Reads the call log. Each read first writes what is queued, so a call that was answered is always found. */
export class CallHistory {
  readonly #blocks: CallBlocks;

  constructor(
    private readonly database: Database,
    private readonly log: { flush(): Promise<unknown> },
  ) {
    this.#blocks = new CallBlocks(database);
  }

  async list({ limit, cursor, ...filter }: Selection & PageQuery): Promise<Page<CallSummary>> {
    await this.log.flush();
    const [found, condition]: [CallSummary[], Sql] = [[], conditionOf(this.database, filter)];
    for await (const ranges of this.#places(filter, cursor ? BigInt(cursor) : undefined)) {
      for (let before = HIGHEST_ID; found.length <= limit; before = BigInt(found.at(-1)!.id)) {
        const count = Math.min(limit + 1 - found.length, ROWS_AT_ONCE);
        const query = sql`SELECT ${WITH_PERSON} FROM ${newestIn(ranges, condition, before, count)} ORDER BY "id" DESC`;
        const rows = await readRows<SummaryRow>(this.database, query);
        found.push(...rows.map((row) => summarize(row, filter)));
        if (rows.length < count) break;
      }
      if (found.length > limit) break;
    }
    const items = found.slice(0, limit);
    return { items, nextCursor: found.length > limit ? items.at(-1)!.id : null };
  }

  /** All matching calls, newest first. Each page is a JSON array of rows with these columns. */
  async *pagesAsJson(filter: Selection, columns: Sql): AsyncGenerator<string> {
    await this.log.flush();
    const [condition, json] = [conditionOf(this.database, filter), rowsAsJson(this.database, columns, sql`"id" DESC`)];
    for await (const ranges of this.#places(filter, undefined)) {
      for (let before = HIGHEST_ID, isFull = true; isFull;) {
        const calls = newestIn(ranges, condition, before, ROWS_AT_ONCE);
        const query = sql`SELECT count(*) AS "count", min("id") AS "lastId", ${json} AS "json" FROM ${calls}`;
        const [page] = await readRows<{ count: Numeric; lastId: Numeric | null; json: string }>(
          this.database,
          query,
          "slow",
        );
        if (page!.lastId === null) break;
        yield page!.json;
        [before, isFull] = [BigInt(page!.lastId), Number(page!.count) === ROWS_AT_ONCE];
      }
    }
  }

  async get(id: string, view: CallView = {}): Promise<CallDetail> {
    const row = await this.#row(id, view.userId);
    const {
      arguments: sent,
      result,
      truncated,
    } = view.hidesPayloads ? { arguments: null, result: null, truncated: false } : row;
    const { timing = { pluginsMs: 0, queuedMs: 0, connectMs: 0 }, approval = null, rules = {} } = detailsIn(row);
    const payloads = { arguments: parseJson(sent ?? "null"), result: parseJson(result ?? "null") };
    return { ...summarize(row, view), timing, approval, rules, ...payloads, truncated: Boolean(truncated) };
  }

  /** By id. A call that was deleted meanwhile is left out. */
  async argumentsOf(ids: string[]): Promise<Map<string, LoggedArguments>> {
    if (ids.length === 0) return new Map();
    const among = join(
      ids.map((id) => sql`${BigInt(id)}`),
      ", ",
    );
    const rows = await readRows<Pick<Call, "arguments" | "truncated"> & { id: Numeric }>(
      this.database,
      sql`SELECT "id", "arguments", "truncated" FROM "Call" WHERE "id" IN (${among})`,
    );
    return new Map(rows.map((row) => [String(row.id), { json: row.arguments, truncated: Boolean(row.truncated) }]));
  }

  /** The end of the server's log, which a failed call takes along. */
  async savedLog(id: string): Promise<NonNullable<CallDetails["log"]>> {
    return detailsIn(await this.#row(id)).log ?? [];
  }

  async #row(id: string, userId?: string): Promise<Call & SummaryRow> {
    if (!/^\d{1,18}$/.test(id)) throw notFound("call", id);
    const where = allOf([sql`"id" = ${BigInt(id)}`, equals("userId", userId)]);
    const [row] = await readRows<Call & SummaryRow>(
      this.database,
      sql`SELECT ${WITH_PERSON} FROM "Call" WHERE ${where}`,
    );
    if (!row) throw notFound("call", id);
    return row;
  }

  /** Where to look, newest first: among the calls that are not indexed yet, and then in the blocks that may hold a match. */
  async *#places(filter: Selection, cursor: bigint | undefined): AsyncGenerator<IdSpan[]> {
    const isUnfiltered = Object.entries<unknown>(filter).every(
      ([name, value]) => value === undefined || name === "hidesPayloads",
    );
    const indexed = isUnfiltered ? -1n : await this.#blocks.lastIndexedId();
    yield [[indexed + 1n, (cursor ?? HIGHEST_ID) - 1n]];
    if (isUnfiltered) return;

    let below = cursor !== undefined && cursor <= indexed ? cursor : indexed + 1n;
    for (let blocks = 4; ; blocks = Math.min(2 * blocks, MOST_BLOCKS_AT_ONCE)) {
      const candidates = await this.#blocks.candidates(filter, below, blocks);
      if (candidates.length === 0) return;
      yield candidates.map(({ firstId, lastId }) => [BigInt(firstId), lastId < below ? BigInt(lastId) : below - 1n]);
      if (candidates.length < blocks) return;
      below = BigInt(candidates.at(-1)!.firstId);
    }
  }
}
