// The call log's skip index. An index on each column would slow every insert, and none would serve a search for text.
import type { CallFilter } from "@/lib/contracts/activity";
import type { Database } from "@/lib/store/database";
import { isPostgres, patternFor, sqliteOf, takeAdvisoryLock } from "@/lib/store/dialect";
import { readRows, type Numeric } from "@/lib/store/long-reads";
import { allOf, equals, identifiers, sql, type Sql } from "@/lib/store/sql";

/** With `userId`, only that person's calls. */
export type Selection = CallFilter & { userId?: string; hidesPayloads?: true };

export interface IdRange {
  firstId: Numeric;
  lastId: Numeric;
}

export const SEARCHED_COLUMNS = ["name", "tool", "server", "callerName", "client", "error", "userEmail"] as const;

/** Calls of earlier releases have only the person's id. */
export const PERSON = `coalesce("userEmail", (SELECT "email" FROM "User" WHERE "User"."id" = "userId"))`;

const BLOCK_CALLS = 256;
const SESSION_CHARS = 12;
const BLOCKS_PER_TRANSACTION = 16;
const PRUNED_AT_ONCE = 200;

/**
 * Saved blocks depend on this form. A path reads `user, route, server, user`, each after a line break and a letter,
 * so that any two or all three of them stand side by side, and are looked for as one text.
 */
function indexNextBlock(database: Database, size: number): string {
  const [concat, newline] = isPostgres(database) ? ["string_agg", "chr(10)"] : ["group_concat", "char(10)"];
  const field = (tag: string, column: string): string => `${newline} || '${tag}' || coalesce("${column}", '')`;
  const path = [field("u", "userId"), field("r", "route"), field("s", "server"), field("u", "userId")].join(" || ");
  const distinct = (values: string[]): string => {
    const selects = values.map(
      (value) => `SELECT DISTINCT ${value} AS "value" FROM "block" WHERE "status" = s."status"`,
    );
    return `(SELECT coalesce(${newline} || ${concat}("value", ${newline}) || ${newline}, '')
      FROM (${selects.join(" UNION ")}) AS "found")`;
  };
  const texts = [...SEARCHED_COLUMNS, "callerId"].map((column) => `"${column}"`);
  const read = texts.map((column) => (column === '"userEmail"' ? `${PERSON} AS ${column}` : column));
  const unindexed = `FROM "Call" WHERE "id" > (SELECT coalesce(max("lastId"), -1) FROM "CallBlock") ORDER BY "id"`;
  return `INSERT INTO "CallBlock" ("lastId", "status", "firstId", "sessions", "paths", "texts", "earliest", "latest")
    WITH "block" AS MATERIALIZED (
        SELECT "id", "status", "sessionId", "userId", "route", "startedAt", ${read.join(", ")} ${unindexed} LIMIT ${size}),
      "ends" AS (SELECT min("id") AS "firstId", max("id") AS "lastId", count(*) AS "calls",
        min("startedAt") AS "earliest", max("startedAt") AS "latest" FROM "block")
    SELECT "lastId", s."status", "firstId", ${distinct([`substr("sessionId", 1, ${SESSION_CHARS})`])},
      ${distinct([path])}, lower(${distinct(texts)}), "earliest", "latest"
    FROM "ends", (SELECT DISTINCT "status" FROM "block") AS s WHERE "calls" = ${size}`;
}

function pathOf({ userId, route, server }: Selection): string | undefined {
  const [u, r, s] = Object.entries({ u: userId, r: route, s: server }).map(([tag, value]) =>
    value === undefined ? "" : `\n${tag}${value}`,
  );
  const path = r ? `${u}${r}${s}` : `${s}${u}`;
  return path ? `${path}\n` : undefined;
}

/** For the log and its index alike, both of which have "denied" as a status. */
export function statusCondition({ status, denied }: Selection): Sql {
  const ofDenial = denied === undefined ? undefined : denied ? sql`"status" = 'denied'` : sql`"status" <> 'denied'`;
  return allOf([status === "error" ? sql`"status" IN ('error', 'denied')` : equals("status", status), ofDenial]);
}

/** True of every block that holds a matching call, and of few others. */
function mayMatch(database: Database, filter: Selection): Sql {
  const { session, tool, user, caller, client, from, to, search } = filter;
  const holds = (column: string, text: Sql): Sql =>
    sql`${isPostgres(database) ? sql`strpos` : sql`instr`}(${identifiers(column)}, ${text}) > 0`;
  const path = pathOf(filter);
  return allOf([
    statusCondition(filter),
    from === undefined ? undefined : sql`"latest" >= ${BigInt(from)}`,
    to === undefined ? undefined : sql`"earliest" < ${BigInt(to)}`,
    session === undefined
      ? undefined
      : holds("sessions", sql`${`\n${[...session].slice(0, SESSION_CHARS).join("")}\n`}`),
    path === undefined ? undefined : holds("paths", sql`${path}`),
    ...[tool, user, caller, client].map((text) =>
      text === undefined ? undefined : holds("texts", sql`lower(${`\n${text}\n`})`),
    ),
    search ? sql`"texts" LIKE lower(${patternFor(database, search)})` : undefined,
  ]);
}

/** For each block of consecutive calls and each status, the distinct values that filters look for. */
export class CallBlocks {
  #indexing: Promise<void> | undefined;
  #isClosed = false;

  constructor(
    private readonly database: Database,
    private readonly size = BLOCK_CALLS,
  ) {}

  /** Calls after this id are in no block yet. */
  async lastIndexedId(): Promise<bigint> {
    const query = sql`SELECT coalesce(max("lastId"), -1) AS "id" FROM "CallBlock"`;
    return BigInt((await readRows<{ id: Numeric }>(this.database, query))[0]!.id);
  }

  /** The newest blocks that begin below an id and may hold a match. */
  candidates(filter: Selection, below: bigint, count: number): Promise<IdRange[]> {
    // The block in which `below` falls ends after it. Naming that end lets the primary key skip all later ones.
    const end = sql`coalesce((SELECT min("lastId") FROM "CallBlock" WHERE "lastId" >= ${below}), ${below})`;
    const blocks = sql`"CallBlock" WHERE "lastId" <= ${end} AND "firstId" < ${below}`;
    // PostgreSQL would otherwise search the texts of all blocks before it sorts, and not stop at the newest matches.
    const newestFirst = isPostgres(this.database)
      ? sql`(SELECT * FROM ${blocks} ORDER BY "lastId" DESC OFFSET 0) AS "blocks" WHERE true`
      : blocks;
    return readRows(
      this.database,
      sql`SELECT "lastId", min("firstId") AS "firstId" FROM ${newestFirst} AND ${mayMatch(this.database, filter)}
        GROUP BY "lastId" ORDER BY "lastId" DESC LIMIT ${BigInt(count)}`,
    );
  }

  /** Drops the blocks whose calls are gone, and indexes all full ones, those of an older release's log too. */
  upkeep(): Promise<void> {
    return (this.#indexing ??= this.#catchUp().finally(() => (this.#indexing = undefined)));
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#indexing?.catch(() => undefined);
  }

  async #catchUp(): Promise<void> {
    const { database } = this;
    const prune = `DELETE FROM "CallBlock" WHERE "lastId" IN (SELECT "lastId" FROM "CallBlock"
      WHERE "lastId" < (SELECT coalesce(min("id"), 9223372036854775807) FROM "Call") LIMIT ${PRUNED_AT_ONCE})`;
    while (!this.#isClosed && (await database.$executeRawUnsafe(prune)) > 0);
    const insert = indexNextBlock(database, this.size);
    while (!this.#isClosed && (await this.#write(insert)) > 0);
  }

  /** Gives 0 once no full block is left. */
  #write(insert: string): Promise<number> {
    const { database } = this;
    const writer = sqliteOf(database)?.writer;
    if (writer) return writer.writeBatch({ statements: [{ sql: insert, width: 0, values: [] }] });
    return database.$transaction(
      async (transaction) => {
        // For a moment, two nodes may both take themselves for the leader.
        await takeAdvisoryLock(database, transaction, "call blocks");
        for (let blocks = 0; blocks < BLOCKS_PER_TRANSACTION; blocks++)
          if ((await transaction.$executeRawUnsafe(insert)) === 0) return 0;
        return BLOCKS_PER_TRANSACTION;
      },
      { maxWait: 30_000, timeout: 30_000 },
    );
  }
}
