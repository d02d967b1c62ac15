import { existsSync } from "node:fs";
import { access, chmod, constants, mkdir, readdir, realpath, rm, stat, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Logger } from "pino";
import { messageOf } from "@/lib/contracts/problem";
import { COPIES_DIRECTORY, DATABASE_FILE, LOCK_FILE, settleSecret } from "./data-directory";
import { connectDatabase, migrateDatabase } from "./database";
import { SCRATCH_PREFIX } from "./durable-files";
import type { EventBus } from "./event-bus";
import { pendingMigrations, readMigrations, type Migration } from "./migrations";
import { backUp } from "./sqlite-backup";
import { inspectDatabase } from "./sqlite-file";
import { tryLock } from "./sqlite-lock";
import { connectWatched, type Store } from "./store";
import { FINGERPRINT_SETTING, Vault } from "./vault";

interface Options {
  dataDir: string;
  secret: string | undefined;
  migrationsDir: string;
  events: EventBus;
  logger: Logger;
}

const COPIES_KEPT = 3;
const COPY_NAME = /^before-\d+-.*\.tar\.gz$/;

/** Named for the migration, so that a start which keeps failing replaces its own copy and pushes out no other. */
async function copyBefore({ name }: Migration, directory: string): Promise<string> {
  const copies = join(directory, COPIES_DIRECTORY);
  const copy = join(copies, `before-${name}.tar.gz`);
  await mkdir(copies, { recursive: true, mode: 0o700 });
  await backUp(directory, copy, { replace: true });

  const names = await readdir(copies);
  const others = names
    .filter((one) => COPY_NAME.test(one))
    .map((one) => join(copies, one))
    .filter((one) => one !== copy);
  const dated = await Promise.all(others.map(async (file) => ({ file, time: (await stat(file)).mtimeMs })));
  const outdated = dated.sort((a, b) => b.time - a.time).slice(COPIES_KEPT - 1);
  const abandoned = names.filter((one) => one.startsWith(SCRATCH_PREFIX)).map((one) => join(copies, one));
  for (const path of [...outdated.map(({ file }) => file), ...abandoned]) await rm(path, { recursive: true });
  return copy;
}

async function openLocked(path: string, unlock: () => Promise<void>, options: Options): Promise<Store> {
  const { events, logger } = options;
  const file = join(path, DATABASE_FILE);
  const migrations = await readMigrations(options.migrationsDir);
  // All that can refuse the start comes before the first write.
  const { ledger, fingerprint } = await inspectDatabase(file);
  const [next] = pendingMigrations(ledger, migrations);
  const vault = new Vault(await settleSecret(path, options.secret, fingerprint));
  // SQLite would quietly open it for reading only, and stay so after the cause is gone.
  if (existsSync(file)) await access(file, constants.R_OK | constants.W_OK);

  // A mounted volume may belong to another user; the files in it are private all the same.
  await chmod(path, 0o700).catch(() => undefined);
  if (!existsSync(file)) await writeFile(file, "", { mode: 0o600 });
  if (next && ledger.size > 0) {
    const copy = await copyBefore(next, path).catch((error: unknown) => {
      throw new Error(`It was not migrated, because no copy could be taken first: ${messageOf(error)}`);
    });
    logger.info({ copy }, "Took a copy of the data before migrating it");
  }
  if (next) await migrateDatabase(file, migrations);

  const watched = connectWatched((health) => connectDatabase(file, health), events, logger);
  const { database, writeHealth } = watched;
  if (!fingerprint) await database.setting.create({ data: { name: FINGERPRINT_SETTING, value: vault.fingerprint } });
  return {
    ...watched,
    vault,
    path,
    async close() {
      await writeHealth.close();
      // Leaves all the data in the one file. If that fails, it is as safe in the write-ahead log.
      await database.$queryRaw`PRAGMA wal_checkpoint(TRUNCATE)`.catch(() => undefined);
      await database.$disconnect();
      await unlock();
    },
  };
}

/** Takes the data directory for this process, checks it, and migrates it. A refusal leaves it as it was. */
export async function openSqliteStore(options: Options): Promise<Store> {
  let unlock: (() => Promise<void>) | undefined;
  try {
    await mkdir(options.dataDir, { recursive: true, mode: 0o700 });
    const path = await realpath(options.dataDir);
    unlock = await tryLock(join(path, LOCK_FILE));
    if (!unlock)
      throw new Error("It is in use by another MCP Fleet. Stop that one, or choose another with --data-dir.");
    return await openLocked(path, unlock, options);
  } catch (error) {
    await unlock?.();
    throw new Error(`Cannot use the data directory ${options.dataDir}: ${messageOf(error)}`);
  }
}
