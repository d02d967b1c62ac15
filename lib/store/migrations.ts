import { createHash } from "node:crypto";
import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";

export interface Migration {
  name: string;
  sql: string;
}

/** The checksum of each migration that a database has had, by name. */
export type Ledger = Map<string, string>;

export async function readMigrations(directory: string): Promise<Migration[]> {
  const entries = await readdir(directory, { withFileTypes: true });
  const names = entries.filter((entry) => entry.isDirectory()).map((entry) => entry.name);
  const read = (name: string): Promise<string> => readFile(join(directory, name, "migration.sql"), "utf8");
  return Promise.all(names.sort().map(async (name) => ({ name, sql: await read(name) })));
}

export function checksumOf({ sql }: Migration): string {
  // Git on Windows may check the files out with CRLF.
  return createHash("sha256").update(sql.replaceAll("\r\n", "\n")).digest("hex");
}

/** Throws if the database has had anything that this release does not know. */
export function pendingMigrations(applied: Ledger, migrations: Migration[]): Migration[] {
  for (const [name, checksum] of applied) {
    const known = migrations.find((migration) => migration.name === name);
    if (!known) throw new Error(`The database is from a newer release (it has migration ${name}). Upgrade MCP Fleet.`);
    if (checksumOf(known) !== checksum) throw new Error(`Migration ${name} was changed after it was applied.`);
  }
  return migrations.filter(({ name }) => !applied.has(name));
}
