// Work on a database file as a whole, outside Prisma.
import { accessSync, constants, existsSync, statSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { createClient, type Client } from "@libsql/client";
import { messageOf } from "@/lib/contracts/problem";
import type { Ledger } from "./migrations";
import { storageFaultOf } from "./sqlite-errors";
import { readLedger } from "./sqlite-migrations";
import { FINGERPRINT_SETTING } from "./vault";

export interface DatabaseFacts {
  /** Empty for a new database. */
  ledger: Ledger;
  /** Of the secret that it is encrypted with. */
  fingerprint?: string;
}

const BUSY_TIMEOUT_MS = 5000;

const sizeOf = (file: string): number => statSync(file, { throwIfNoEntry: false })?.size ?? 0;

/** libSQL takes no options for opening a file and leaves closing it to the garbage collector. ATTACH and DETACH do both. */
async function withFile<Result>(
  file: string,
  options: string,
  work: (driver: Client) => Promise<Result>,
): Promise<Result> {
  const driver = createClient({ url: ":memory:", timeout: BUSY_TIMEOUT_MS });
  try {
    await driver.execute("ATTACH ? AS file", [`${pathToFileURL(file).href}?${options}`]);
    return await work(driver);
  } catch (error) {
    if (storageFaultOf(error) === "damaged") throw new Error(`The database is damaged (${messageOf(error)}).`);
    throw error;
  } finally {
    await driver.execute("DETACH file").catch(() => undefined);
    driver.close();
  }
}

/** Even a read-only connection would create the write-ahead log and its index, or rebuild the index. */
function optionsToLeaveNoTrace(file: string): string {
  if (sizeOf(`${file}-wal`) === 0) return "immutable=1";
  return existsSync(`${file}-shm`) ? "mode=ro&readonly_shm=1" : "mode=ro";
}

/** Changes no byte. The file must not be in use by a server. */
export async function inspectDatabase(file: string): Promise<DatabaseFacts> {
  if (sizeOf(file) === 0) return { ledger: new Map() };
  return withFile(file, optionsToLeaveNoTrace(file), readFacts);
}

export function inspectLiveDatabase(file: string): Promise<DatabaseFacts> {
  return withFile(file, "", readFacts);
}

async function readFacts(driver: Client): Promise<DatabaseFacts> {
  const tables = (await driver.execute("SELECT name FROM file.sqlite_schema")).rows.map(({ name }) => name);
  if (tables.length === 0) return { ledger: new Map() };
  if (!tables.includes("_migrations")) throw new Error("The database is not one of MCP Fleet.");
  const ledger = await readLedger(driver);
  if (!tables.includes("Setting")) return { ledger };
  const { rows } = await driver.execute('SELECT "value" FROM "Setting" WHERE "name" = ?', [FINGERPRINT_SETTING]);
  return { ledger, fingerprint: rows[0]?.value as string | undefined };
}

/** A failing disk is often made read-only, where SQLite could not create the write-ahead log that it wants for reading. */
function isFrozen(file: string): boolean {
  try {
    accessSync(file, constants.W_OK);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EROFS" && !existsSync(`${file}-wal`);
  }
}

/** Copies the state of one moment, in one read transaction, which holds no writer up. */
export async function snapshotDatabase(file: string, copy: string): Promise<void> {
  await withFile(file, isFrozen(file) ? "immutable=1" : "", (driver) => driver.execute("VACUUM file INTO ?", [copy]));
  // A copy comes out with a rollback journal, under which readers and writers would block each other.
  await withFile(copy, "", (driver) => driver.execute("PRAGMA file.journal_mode = WAL"));
}

export async function checkIntegrity(file: string): Promise<void> {
  const { rows } = await withFile(file, "immutable=1", (driver) => driver.execute("PRAGMA file.integrity_check(1)"));
  const verdict = rows[0]?.[0] as string;
  if (verdict !== "ok") throw new Error(`The database is damaged (${verdict.replaceAll("\n", " ")}).`);
}
