import { createHash } from "node:crypto";
import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import type { Client } from "@libsql/client";
import { messageOf } from "@/lib/contracts/problem";

export interface Migration {
  name: string;
  sql: string;
}

const CREATE_LEDGER = `CREATE TABLE IF NOT EXISTS "_migrations" (
  "name" TEXT NOT NULL PRIMARY KEY, "checksum" TEXT NOT NULL, "appliedAt" TEXT NOT NULL)`;

export async function readMigrations(directory: string): Promise<Migration[]> {
  const entries = await readdir(directory, { withFileTypes: true });
  const names = entries.filter((entry) => entry.isDirectory()).map((entry) => entry.name);
  const read = (name: string): Promise<string> => readFile(join(directory, name, "migration.sql"), "utf8");
  return Promise.all(names.sort().map(async (name) => ({ name, sql: await read(name) })));
}

function checksumOf({ sql }: Migration): string {
  // Git on Windows may check the files out with CRLF.
  return createHash("sha256").update(sql.replaceAll("\r\n", "\n")).digest("hex");
}

/** Applies all that is pending in one write transaction, which is also the lock against a second start. */
export async function applyMigrations(driver: Client, migrations: Migration[]): Promise<void> {
  // Prisma changes a table by copying and dropping it. With foreign keys on, the drop would cascade,
  // and the pragma in its scripts has no effect inside a transaction.
  await driver.execute("PRAGMA foreign_keys = OFF");
  const transaction = await driver.transaction("write");
  try {
    await transaction.execute(CREATE_LEDGER);
    const { rows } = await transaction.execute('SELECT "name", "checksum" FROM "_migrations"');
    const applied = new Map(rows.map((row) => [row.name as string, row.checksum as string]));

    for (const [name, checksum] of applied) {
      const known = migrations.find((migration) => migration.name === name);
      if (!known)
        throw new Error(`The database is from a newer release (it has migration ${name}). Upgrade MCP Fleet.`);
      if (checksumOf(known) !== checksum) throw new Error(`Migration ${name} was changed after it was applied.`);
    }
    for (const migration of migrations.filter(({ name }) => !applied.has(name))) {
      await transaction.executeMultiple(migration.sql).catch((error: unknown) => {
        throw new Error(`Migration ${migration.name} failed, and nothing was changed: ${messageOf(error)}`);
      });
      await transaction.execute({
        sql: 'INSERT INTO "_migrations" VALUES (?, ?, ?)',
        args: [migration.name, checksumOf(migration), new Date().toISOString()],
      });
    }
    await transaction.commit();
  } finally {
    transaction.close();
  }
}
