import { LibsqlError } from "@libsql/client";
import type { OutageCause } from "./write-health";

/** By SQLite's primary result code: https://sqlite.org/rescode.html */
const CAUSES = new Map<number, OutageCause>([
  [3, "read-only"],
  [5, "locked"],
  [8, "read-only"],
  [10, "io-error"],
  [11, "damaged"],
  [13, "full"],
  [14, "io-error"],
  [26, "damaged"],
]);

/** Undefined if the fault lies with the statement and not with the storage. */
export function storageFaultOf(error: unknown): OutageCause | undefined {
  return error instanceof LibsqlError ? CAUSES.get((error.rawCode ?? 0) & 0xff) : undefined;
}
