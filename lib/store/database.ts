import { pathToFileURL } from "node:url";
import { createClient } from "@libsql/client";
import { markAsSqlite } from "./dialect";
import { PrismaClient } from "./generated/client";
import { readMigrations, type Migration } from "./migrations";
import { SqliteAdapter } from "./sqlite-adapter";
import { applyMigrations } from "./sqlite-migrations";
import { SqliteReader } from "./sqlite-reader";
import { SqliteWriter } from "./sqlite-writer";
import type { WriteHealth } from "./write-health";

export type Database = PrismaClient;

const BUSY_TIMEOUT_MS = 5000;

export async function migrateDatabase(file: string, migrations: Migration[]): Promise<void> {
  const driver = createClient({ url: pathToFileURL(file).href, timeout: BUSY_TIMEOUT_MS });
  try {
    await driver.execute("PRAGMA journal_mode = WAL");
    await applyMigrations(driver, migrations);
  } finally {
    driver.close();
  }
}

export function connectDatabase(file: string, health?: WriteHealth): Database {
  const readers = { quick: new SqliteReader({ file }), slow: new SqliteReader({ file, isLowPriority: true }) };
  const connections = { writer: new SqliteWriter(file, health), readers };
  return markAsSqlite(new PrismaClient({ adapter: new SqliteAdapter(connections) }), connections);
}

/** Creates and migrates a file as needed. A data directory is opened with `openSqliteStore`, which guards it. */
export async function openDatabase(file: string, migrationsDir: string, health?: WriteHealth): Promise<Database> {
  await migrateDatabase(file, await readMigrations(migrationsDir));
  return connectDatabase(file, health);
}

/** A write failed because a row that it refers to has been deleted. */
export function isDanglingReference(error: unknown): boolean {
  return error instanceof Error && "code" in error && error.code === "P2003";
}
