import { resetPassword } from "@/lib/access/user-secrets";
import { AuditTrail, OPERATOR } from "@/lib/activity/audit-trail";
import { EventBus } from "@/lib/store/event-bus";
import type { StoreSettings } from "@/lib/server/settings";
import { existingDatabaseIn } from "@/lib/store/data-directory";
import { connectDatabase, type Database } from "@/lib/store/database";
import { migrationsIn, pendingMigrations, readMigrations, type Ledger } from "@/lib/store/migrations";
import { readLedger } from "@/lib/store/postgres/migrate";
import { openPool } from "@/lib/store/postgres/pool";
import { connectPostgres, explainPostgres, schemaOf } from "@/lib/store/postgres/postgres-store";
import { inspectLiveDatabase } from "@/lib/store/sqlite-file";
import { newToken } from "@/lib/store/tokens";

/** Beside a server that may be running. */
async function connect({ dataDir, databaseUrl }: StoreSettings): Promise<[Database, Ledger]> {
  if (!databaseUrl) {
    const file = existingDatabaseIn(dataDir);
    const { ledger } = await inspectLiveDatabase(file);
    return [connectDatabase(file), ledger];
  }
  const pool = openPool(databaseUrl);
  const ledger = await readLedger(pool).catch((error: unknown) => Promise.reject(explainPostgres(databaseUrl, error)));
  return [connectPostgres(pool, undefined, await schemaOf(pool)), ledger];
}

/** The password is made here and not asked for, so that it ends up in no shell history. */
export async function printNewPassword(given: string, settings: StoreSettings, packageRoot: string): Promise<void> {
  const email = given.trim().toLowerCase();
  const migrations = await readMigrations(migrationsIn(packageRoot, settings.databaseUrl ? "postgres" : "sqlite"));
  const [database, ledger] = await connect(settings);
  try {
    // Only a start may migrate: it holds the lock and takes a copy, and an older server may be running now.
    if (pendingMigrations(ledger, migrations).length > 0)
      throw new Error("The database is from an older release. Start this release on it once, then try again.");
    const password = newToken().slice(0, 20);
    if (!(await resetPassword(database, { email }, password))) throw new Error(`There is no user ${email}.`);
    const audit = new AuditTrail(database, new EventBus(), console);
    await audit.record({ actor: OPERATOR, action: "account.reset-password", target: email });
    process.stdout.write(
      `The new password of ${email} is:\n\n  ${password}\n\nChange it under Settings after signing in.\n`,
    );
  } finally {
    await database.$disconnect();
  }
}
