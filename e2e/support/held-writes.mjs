// Makes PostgreSQL slow to save, to show what a node answers in the meantime.
import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import { onTestFinished } from "vitest";

/** Enough for a node that does not wait for a write to answer without it. */
export const headStart = () => sleep(300);

/** The table takes no writes until a head start after the function that this gives is called. */
export async function holdWrites(fleet, table) {
  const holder = new pg.Client(fleet.storeEnv.DATABASE_URL);
  await holder.connect();
  onTestFinished(() => holder.end());
  await holder.query(`BEGIN; LOCK TABLE "${table}" IN EXCLUSIVE MODE`);
  return () => headStart().then(() => holder.query("COMMIT"));
}
