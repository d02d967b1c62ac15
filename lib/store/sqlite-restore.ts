import { existsSync, mkdirSync, renameSync, rmdirSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { unpack, type Manifest } from "./backup-archive";
import { DATA_FILES, DATABASE_FILE, LOCK_FILE, SECRET_FILE } from "./data-directory";
import { publish, withScratch } from "./durable-files";
import { pendingMigrations, type Migration } from "./migrations";
import { checkIntegrity, inspectDatabase } from "./sqlite-file";
import { tryLock } from "./sqlite-lock";

export interface Restored {
  manifest: Manifest;
  hasSecret: boolean;
  fingerprint: string | undefined;
  /** Where the data that was there before has gone. */
  setAsideIn: string | undefined;
}

const IN_USE = "The directory is in use by a running MCP Fleet. Stop it first.";

const dataIn = (directory: string): string[] => DATA_FILES.filter((name) => existsSync(join(directory, name)));

async function whileLocked<Result>(directory: string, work: () => Promise<Result> | Result): Promise<Result> {
  const unlock = await tryLock(join(directory, LOCK_FILE));
  if (!unlock) throw new Error(IN_USE);
  try {
    return await work();
  } finally {
    await unlock();
  }
}

function refuseToOverwrite(directory: string): void {
  const found = dataIn(directory);
  if (found.length > 0)
    throw new Error(`The directory already has data (${found.join(", ")}). Choose an empty one, or add --force.`);
}

/** Moved and not copied, which needs no room and works for a damaged database too. */
function setAside(directory: string): string | undefined {
  const names = dataIn(directory);
  if (names.length === 0) return undefined;
  const aside = join(directory, `replaced-${new Date().toISOString().replaceAll(":", "-")}`);
  mkdirSync(aside, { mode: 0o700 });
  for (const name of names) renameSync(join(directory, name), join(aside, name));
  return aside;
}

/** Removes `directory` and its parents up to `first`, as far as they are empty. */
function removeCreated(directory: string, first: string): void {
  try {
    for (let path = directory; path.length >= first.length; path = dirname(path)) rmdirSync(path);
  } catch {
    // Something is in it by now, and is not ours to delete.
  }
}

/** Checks the whole backup before it touches any data. It does not migrate, so an older release can be gone back to. */
export async function restore(
  file: string,
  directory: string,
  migrations: Migration[],
  { replace = false } = {},
): Promise<Restored> {
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) throw new Error("There is no such file.");
  // Both are asked again under the lock. Asking now spares the wait for a large file.
  if (existsSync(join(directory, LOCK_FILE))) await whileLocked(directory, () => undefined);
  if (!replace) refuseToOverwrite(directory);

  const created = mkdirSync(directory, { recursive: true, mode: 0o700 });
  try {
    return await withScratch(directory, async (scratch) => {
      const manifest = await unpack(file, scratch, [DATABASE_FILE, SECRET_FILE]);
      const [database, secret] = [join(scratch, DATABASE_FILE), join(scratch, SECRET_FILE)];
      const { ledger, fingerprint } = await inspectDatabase(database);
      if (ledger.size === 0) throw new Error("It holds no database.");
      pendingMigrations(ledger, migrations);
      await checkIntegrity(database);

      return whileLocked(directory, async () => {
        if (!replace) refuseToOverwrite(directory);
        const [setAsideIn, hasSecret] = [setAside(directory), existsSync(secret)];
        // The database first: if this is cut off, a start then refuses it, where a lone secret would begin an empty one.
        await publish(database, join(directory, DATABASE_FILE));
        if (hasSecret) await publish(secret, join(directory, SECRET_FILE));
        return { manifest, hasSecret, fingerprint, setAsideIn };
      });
    });
  } catch (error) {
    if (created) removeCreated(directory, created);
    throw error;
  }
}
