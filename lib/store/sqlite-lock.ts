import { closeSync, existsSync, openSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { createClient, type Client } from "@libsql/client";
import { storageFaultOf } from "./sqlite-errors";

// Long enough for one of two simultaneous starts to win.
const WAIT_MS = 300;

/** A lock must not end because its holder was collected. */
const held = new Set<Client>();

/**
 * Node has no file locks, so this is SQLite's, on an empty file. The system drops it when the process ends in any way,
 * and no child inherits it. Gives the function that releases it, or undefined if someone else holds it.
 */
export async function tryLock(file: string): Promise<(() => Promise<void>) | undefined> {
  // Closing any descriptor of the file would drop this process's lock on it.
  if (!existsSync(file)) closeSync(openSync(file, "a", 0o600));
  const driver = createClient({ url: pathToFileURL(file).href, timeout: WAIT_MS });
  try {
    await driver.executeMultiple("PRAGMA journal_mode = OFF");
    await driver.execute("BEGIN EXCLUSIVE");
  } catch (error) {
    driver.close();
    if (storageFaultOf(error) === "locked") return undefined;
    throw error;
  }
  held.add(driver);
  return async () => {
    if (!held.delete(driver)) return;
    await driver.execute("ROLLBACK");
    driver.close();
  };
}
