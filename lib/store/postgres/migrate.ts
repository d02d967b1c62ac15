import type pg from "pg";
import { messageOf } from "@/lib/contracts/problem";
import { checksumOf, pendingMigrations, type Ledger, type Migration } from "../migrations";
import { FINGERPRINT_SETTING } from "../vault";
import { lockUntilCommit } from "./pool";

const OLDEST_VERSION = 13;

export async function readLedger(client: pg.Pool | pg.PoolClient): Promise<Ledger> {
  const { rows } = await client.query<{ exists: boolean }>(
    `SELECT to_regclass('"_migrations"') IS NOT NULL AS "exists"`,
  );
  if (!rows[0]?.exists) return new Map();
  const applied = await client.query<{ name: string; checksum: string }>(
    'SELECT "name", "checksum" FROM "_migrations"',
  );
  return new Map(applied.rows.map(({ name, checksum }) => [name, checksum]));
}

/** Within the caller's transaction, and under a lock: of nodes that start together, one finds anything to do. */
export async function migrate(client: pg.PoolClient, migrations: Migration[]): Promise<string[]> {
  const { rows } = await client.query<{ server_version: string }>("SHOW server_version");
  if (parseInt(rows[0]!.server_version) < OLDEST_VERSION)
    throw new Error(`It needs PostgreSQL ${OLDEST_VERSION} or later.`);
  await lockUntilCommit(client, "migrations");
  const pending = pendingMigrations(await readLedger(client), migrations);
  if (pending.length > 0)
    await client.query(`CREATE TABLE IF NOT EXISTS "_migrations" (
      "name" TEXT PRIMARY KEY, "checksum" TEXT NOT NULL, "appliedAt" TIMESTAMPTZ NOT NULL DEFAULT now())`);
  for (const migration of pending) {
    await client.query(migration.sql).catch((error: unknown) => {
      throw new Error(`Migration ${migration.name} failed, and nothing was changed: ${messageOf(error)}`);
    });
    await client.query('INSERT INTO "_migrations" VALUES ($1, $2)', [migration.name, checksumOf(migration)]);
  }
  return pending.map(({ name }) => name);
}

/** Ties a new database to the secret. Throwing rolls the migrations back with it. */
export async function checkFingerprint(client: pg.PoolClient, fingerprint: string): Promise<void> {
  const { rows } = await client.query<{ value: string }>('SELECT "value" FROM "Setting" WHERE "name" = $1', [
    FINGERPRINT_SETTING,
  ]);
  if (rows.length === 0)
    await client.query('INSERT INTO "Setting" VALUES ($1, $2)', [FINGERPRINT_SETTING, fingerprint]);
  else if (rows[0]!.value !== fingerprint)
    throw new Error("FLEET_SECRET is not the secret that this database was encrypted with. Set it as it was before.");
}
