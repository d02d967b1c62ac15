import type pg from "pg";
import type { Database } from "../database";

export type Counts = Map<string, number>;

const ROWS_AT_ONCE = 500;
const TABLES = `SELECT c.relname::text AS "name", ARRAY(
    SELECT p.relname::text FROM pg_constraint k JOIN pg_class p ON p.oid = k.confrelid
    WHERE k.conrelid = c.oid AND p.oid <> c.oid) AS "parents"
  FROM pg_class c WHERE c.relkind = 'r' AND c.relnamespace = current_schema()::regnamespace`;

/** Each after those that it refers to. */
async function inOrder(target: pg.PoolClient, names: string[]): Promise<string[]> {
  const { rows } = await target.query<{ name: string; parents: string[] }>(TABLES);
  const ordered = new Set<string>();
  const place = (name: string): void => {
    rows.find((row) => row.name === name)?.parents.forEach(place);
    ordered.add(name);
  };
  names.forEach(place);
  return [...ordered];
}

function asJson(rows: object[]): string {
  return JSON.stringify(rows, (_key, value: unknown) => {
    if (typeof value === "bigint") return String(value);
    return typeof value === "string" ? value.toWellFormed().replaceAll("\0", "\uFFFD") : value;
  });
}

async function countIn(target: pg.PoolClient, table: string): Promise<number> {
  return Number((await target.query<{ count: string }>(`SELECT count(*) FROM "${table}"`)).rows[0]!.count);
}

/** In the order of writing, so that a row which refers to another of its table comes after that one. */
async function copyTable(source: Database, target: pg.PoolClient, table: string): Promise<number> {
  const next = `SELECT CAST(rowid AS TEXT) AS "_position", * FROM "${table}"
    WHERE rowid > CAST(? AS INTEGER) ORDER BY rowid LIMIT ${ROWS_AT_ONCE}`;
  for (let after = "-1"; ;) {
    const rows = await source.$queryRawUnsafe<Array<{ _position: string }>>(next, after);
    if (rows.length === 0) break;
    await target.query(`INSERT INTO "${table}" SELECT * FROM json_populate_recordset(NULL::"${table}", $1)`, [
      asJson(rows),
    ]);
    after = rows.at(-1)!._position;
  }
  const [own] = await source.$queryRawUnsafe<Array<{ count: bigint }>>(`SELECT count(*) AS "count" FROM "${table}"`);
  const count = await countIn(target, table);
  if (count !== Number(own!.count)) throw new Error(`Only ${count} of the ${own!.count} rows of ${table} arrived.`);
  return count;
}

/** Copies every table that SQLite has, within the target's transaction. Both must have had all their migrations. */
export async function copyFromSqlite(source: Database, target: pg.PoolClient): Promise<Counts> {
  const found = await source.$queryRaw<
    Array<{ name: string }>
  >`SELECT "name" FROM sqlite_schema WHERE "type" = 'table'`;
  const tables = await inOrder(
    target,
    found.map(({ name }) => name).filter((name) => /^[A-Z]/.test(name)),
  );
  for (const table of tables) {
    // A gateway that was only started once has left its fingerprint, and nothing of value.
    if (table !== "Setting" && (await countIn(target, table)) > 0)
      throw new Error(`It already has data (in ${table}). Name an empty database.`);
  }
  await target.query('DELETE FROM "Setting"');
  const counts: Counts = new Map();
  for (const table of tables) counts.set(table, await copyTable(source, target, table));
  await target.query('DELETE FROM "_feed"');
  return counts;
}
