import { existsSync } from "node:fs";
import { join } from "node:path";
import { resetPassword } from "@/lib/access/user-secrets";
import { AuditTrail, OPERATOR } from "@/lib/activity/audit-trail";
import { DATABASE_FILE } from "@/lib/store/data-directory";
import { openDatabase } from "@/lib/store/database";
import { EventBus } from "@/lib/store/event-bus";
import { newToken } from "@/lib/store/tokens";

/** The password is made here and not asked for, so that it ends up in no shell history. */
export async function printNewPassword(given: string, dataDir: string, packageRoot: string): Promise<void> {
  const [file, email] = [join(dataDir, DATABASE_FILE), given.trim().toLowerCase()];
  if (!existsSync(file)) throw new Error(`There is no database in ${dataDir}. Name the directory with --data-dir.`);
  const database = await openDatabase(file, join(packageRoot, "prisma", "migrations"));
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
