// The few places where SQLite and PostgreSQL differ for the code that uses them.
import type { Prisma, PrismaClient as Database } from "./generated/client";
import { identifiers, sql, type Sql } from "./sql";
import type { SqliteConnections } from "./sqlite-adapter";

const onPostgres = new WeakSet<Database>();
const onSqlite = new WeakMap<Database, SqliteConnections>();

export function markAsSqlite(database: Database, connections: SqliteConnections): Database {
  onSqlite.set(database, connections);
  return database;
}

/** For work that goes past Prisma. Undefined on PostgreSQL. */
export function sqliteOf(database: Database): SqliteConnections | undefined {
  return onSqlite.get(database);
}

export function markAsPostgres(database: Database): Database {
  onPostgres.add(database);
  return database;
}

export function isPostgres(database: Database): boolean {
  return onPostgres.has(database);
}

/** Holds back other nodes' transactions of this name until `transaction` ends. SQLite has one writer at a time anyway. */
export async function takeAdvisoryLock(
  database: Database,
  transaction: Prisma.TransactionClient,
  name: string,
): Promise<void> {
  if (isPostgres(database)) await transaction.$executeRaw`SELECT pg_advisory_xact_lock(hashtextextended(${name}, 0))`;
}

/** The pattern for LIKE that finds `text` anywhere. */
export function patternFor(database: Database, text: string): string {
  // Only PostgreSQL takes a backslash for an escape, and SQLite would end the pattern at a NUL.
  return `%${isPostgres(database) ? text.replaceAll("\\", "\\\\") : text.replaceAll("\0", "\uFFFD")}%`;
}

/** A text filter that ignores case, as SQLite's does by itself. */
export function containing(database: Database, column: string, text: string): Sql {
  const [name, pattern] = [identifiers(column), patternFor(database, text)];
  return isPostgres(database) ? sql`${name} ILIKE ${pattern}` : sql`${name} LIKE ${pattern}`;
}

/** An aggregate that gives rows as one text: a JSON array of arrays. Null on PostgreSQL if there are none. */
export function rowsAsJson(database: Database, columns: Sql, order: Sql): Sql {
  return isPostgres(database)
    ? sql`CAST(json_agg(json_build_array(${columns}) ORDER BY ${order}) AS TEXT)`
    : sql`json_group_array(json_array(${columns}) ORDER BY ${order})`;
}

const DELETED_AT_ONCE = 5000;

/** Other writes get their turn between the portions. `table` and `condition` are from the source, never input. */
export async function deleteInPortions(database: Database, table: string, condition: string): Promise<void> {
  const rowId = isPostgres(database) ? "ctid" : "rowid";
  const portion = `SELECT ${rowId} FROM "${table}" WHERE ${condition} LIMIT ${DELETED_AT_ONCE}`;
  const among = isPostgres(database) ? `= ANY (ARRAY(${portion}))` : `IN (${portion})`;
  while ((await database.$executeRawUnsafe(`DELETE FROM "${table}" WHERE ${rowId} ${among}`)) === DELETED_AT_ONCE);
}
