import { existsSync } from "node:fs";
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { publish, withScratch } from "./durable-files";
import { newToken } from "./tokens";
import { Vault } from "./vault";

export const DATABASE_FILE = "fleet.db";
export const SECRET_FILE = "secret";
export const LOCK_FILE = "lock";
export const COPIES_DIRECTORY = "backups";
/** All that holds the state, the database first. */
export const DATA_FILES = [DATABASE_FILE, `${DATABASE_FILE}-wal`, `${DATABASE_FILE}-shm`, SECRET_FILE];

/** For the commands that must not create one. */
export function existingDatabaseIn(directory: string): string {
  const file = join(directory, DATABASE_FILE);
  if (!existsSync(file)) throw new Error(`There is no database in ${directory}. Name the directory with --data-dir.`);
  return file;
}

export async function readSecretFile(directory: string): Promise<string | undefined> {
  const file = join(directory, SECRET_FILE);
  return existsSync(file) ? (await readFile(file, "utf8")).trim() || undefined : undefined;
}

export function writeSecretFile(directory: string, secret: string): Promise<void> {
  return withScratch(directory, async (scratch) => {
    await writeFile(join(scratch, SECRET_FILE), `${secret}\n`, { mode: 0o600 });
    await publish(join(scratch, SECRET_FILE), join(directory, SECRET_FILE), { replace: true });
  });
}

/** The secret that opens the database. One is made only if nothing has been encrypted yet. */
export async function settleSecret(
  directory: string,
  given: string | undefined,
  fingerprint: string | undefined,
): Promise<string> {
  const fits = (secret: string | undefined): secret is string =>
    secret !== undefined && (fingerprint === undefined || new Vault(secret).fingerprint === fingerprint);
  if (fits(given)) return given;
  const saved = await readSecretFile(directory);
  if (given !== undefined) {
    const advice = fits(saved) ? "Unset it to use the directory's secret file." : "Set it as it was before.";
    throw new Error(`FLEET_SECRET is not the secret that this database was encrypted with. ${advice}`);
  }
  if (fits(saved)) return saved;
  if (fingerprint !== undefined) {
    const fault = saved ? "Its secret file does not belong to its database" : "It has a database but no secret file";
    throw new Error(`${fault}. Restore that file, or set FLEET_SECRET as it was before.`);
  }
  const secret = newToken();
  await writeSecretFile(directory, secret);
  return secret;
}
