// The database that the tests run on: SQLite, or under `npm run test:cluster` PostgreSQL.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { openDatabase } from "@/lib/store/database";
import { migrationsIn, readMigrations } from "@/lib/store/migrations";
import { migrate } from "@/lib/store/postgres/migrate";
import { inTransaction, openPool } from "@/lib/store/postgres/pool";
import { connectPostgres } from "@/lib/store/postgres/postgres-store";
import { ROOT, temporaryDirectory } from "./fleet.mjs";
import { databaseOn, query } from "./services.mjs";
import { runSql } from "./upkeep.mjs";

/** A migrated, empty one. `setReadOnly` makes it refuse writes. */
export async function testDatabase() {
  if (!process.env.TEST_POSTGRES_URL) {
    const database = await openDatabase(join(temporaryDirectory(), "fleet.db"), migrationsIn(ROOT, "sqlite"));
    onTestFinished(() => database.$disconnect());
    return { database, setReadOnly: (is) => database.$executeRawUnsafe(`PRAGMA query_only = ${is}`) };
  }
  // One connection, so that a setting holds for every query.
  const pool = openPool(await databaseOn(process.env.TEST_POSTGRES_URL), { max: 1 });
  onTestFinished(() => pool.end());
  const migrations = await readMigrations(migrationsIn(ROOT, "postgres"));
  await inTransaction(pool, (client) => migrate(client, migrations));
  return {
    database: connectPostgres(pool),
    setReadOnly: (is) => pool.query(`SET default_transaction_read_only = ${is}`),
  };
}

export function rowsOf({ dataDir, storeEnv: { DATABASE_URL: url } }, table) {
  const sql = `SELECT * FROM "${table}"`;
  return url ? query(url, sql) : runSql(dataDir, sql);
}

/** All that a gateway has stored, to search for what must not be in it. */
export async function storedText({ dataDir, storeEnv: { DATABASE_URL: url } }) {
  if (!url)
    return readdirSync(dataDir)
      .map((file) => readFileSync(join(dataDir, file), "latin1"))
      .join("");
  const tables = await query(url, "SELECT tablename FROM pg_tables WHERE schemaname = 'public'");
  let text = "";
  for (const { tablename } of tables) text += JSON.stringify(await query(url, `SELECT * FROM "${tablename}"`));
  return text;
}
