import { pathToFileURL } from "node:url";
import { createClient } from "@libsql/client";
import { PrismaClient } from "./generated/client";
import { applyMigrations, readMigrations } from "./migrations";
import { SqliteAdapter } from "./sqlite-adapter";

export type Database = PrismaClient;

const BUSY_TIMEOUT_MS = 5000;

/** Opens the SQLite file, creating and migrating it as needed. */
export async function openDatabase(file: string, migrationsDir: string): Promise<Database> {
  const config = { url: pathToFileURL(file).href, timeout: BUSY_TIMEOUT_MS };
  const driver = createClient(config);
  try {
    await driver.execute("PRAGMA journal_mode = WAL");
    await applyMigrations(driver, await readMigrations(migrationsDir));
  } finally {
    driver.close();
  }
  return new PrismaClient({ adapter: new SqliteAdapter(config) });
}

/** A write failed because a row that it refers to has been deleted. */
export function isDanglingReference(error: unknown): boolean {
  return error instanceof Error && "code" in error && error.code === "P2003";
}
