import { join } from "node:path";
import { resetPassword } from "@/lib/access/user-secrets";
import { AuditTrail, OPERATOR } from "@/lib/activity/audit-trail";
import { EventBus } from "@/lib/store/event-bus";
import { existingDatabaseIn } from "@/lib/store/data-directory";
import { connectDatabase } from "@/lib/store/database";
import { pendingMigrations, readMigrations } from "@/lib/store/migrations";
import { inspectLiveDatabase } from "@/lib/store/sqlite-file";
import { newToken } from "@/lib/store/tokens";

/** The password is made here and not asked for, so that it ends up in no shell history. */
export async function printNewPassword(given: string, dataDir: string, packageRoot: string): Promise<void> {
  const [file, email] = [existingDatabaseIn(dataDir), given.trim().toLowerCase()];
  const migrations = await readMigrations(join(packageRoot, "prisma", "migrations"));
  // Only a start may migrate: it holds the lock and takes a copy, and an older server may be running now.
  if (pendingMigrations((await inspectLiveDatabase(file)).ledger, migrations).length > 0)
    throw new Error("The database is from an older release. Start this release on it once, then try again.");
  const database = connectDatabase(file);
  try {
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
