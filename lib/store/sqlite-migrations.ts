import type { Client } from "@libsql/client";
import { messageOf } from "@/lib/contracts/problem";
import { checksumOf, pendingMigrations, type Ledger, type Migration } from "./migrations";

const CREATE_LEDGER = `CREATE TABLE IF NOT EXISTS "_migrations" (
  "name" TEXT NOT NULL PRIMARY KEY, "checksum" TEXT NOT NULL, "appliedAt" TEXT NOT NULL)`;

export async function readLedger(driver: Pick<Client, "execute">): Promise<Ledger> {
  const { rows } = await driver.execute('SELECT "name", "checksum" FROM "_migrations"');
  return new Map(rows.map((row) => [row.name as string, row.checksum as string]));
}

/** Applies all that is pending in one transaction. */
export async function applyMigrations(driver: Client, migrations: Migration[]): Promise<void> {
  // Prisma changes a table by copying and dropping it. With foreign keys on, the drop would cascade,
  // and the pragma in its scripts has no effect inside a transaction.
  await driver.execute("PRAGMA foreign_keys = OFF");
  const transaction = await driver.transaction("write");
  try {
    await transaction.execute(CREATE_LEDGER);
    for (const migration of pendingMigrations(await readLedger(transaction), migrations)) {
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
