import { existsSync } from "node:fs";
import { realpath } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { pack } from "./backup-archive";
import {
  DATA_FILES,
  DATABASE_FILE,
  existingDatabaseIn,
  LOCK_FILE,
  readSecretFile,
  SECRET_FILE,
  writeSecretFile,
} from "./data-directory";
import { publish, withScratch } from "./durable-files";
import { checkIntegrity, inspectDatabase, snapshotDatabase } from "./sqlite-file";
import { Vault } from "./vault";

async function checkTarget(directory: string, target: string, replace: boolean): Promise<void> {
  const parent = dirname(target);
  if (!existsSync(parent)) throw new Error(`There is no directory ${parent}.`);
  const isInside = (await realpath(parent)) === (await realpath(directory));
  if (isInside && [...DATA_FILES, LOCK_FILE].includes(basename(target)))
    throw new Error("That name belongs to the data directory itself.");
  if (!replace && existsSync(target)) throw new Error("It already exists. Choose another name, or add --force.");
}

/**
 * Writes one file with all the data, whether or not a server is running. The secret goes in only if the directory
 * holds it: whoever sets FLEET_SECRET has chosen to keep it apart from the data.
 */
export async function backUp(
  directory: string,
  target: string,
  { replace = false } = {},
): Promise<{ hasSecret: boolean }> {
  const database = existingDatabaseIn(directory);
  await checkTarget(directory, target, replace);
  return withScratch(dirname(target), async (scratch) => {
    const snapshot = join(scratch, DATABASE_FILE);
    await snapshotDatabase(database, snapshot);
    await checkIntegrity(snapshot);
    const { ledger, fingerprint } = await inspectDatabase(snapshot);
    if (ledger.size === 0) throw new Error("The database is empty.");
    const secret = await readSecretFile(directory);
    const hasSecret = secret !== undefined && (!fingerprint || new Vault(secret).fingerprint === fingerprint);
    if (hasSecret) await writeSecretFile(scratch, secret);
    await publish(await pack(scratch, hasSecret ? [SECRET_FILE, DATABASE_FILE] : [DATABASE_FILE]), target, { replace });
    return { hasSecret };
  });
}
