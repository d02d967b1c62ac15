import { chmodSync, cpSync, mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, temporaryDirectory } from "@/e2e/support/fleet.mjs";
import { contentsOf, runSql } from "@/e2e/support/upkeep.mjs";
import { EventBus } from "./event-bus";
import { readMigrations } from "./migrations";
import { restore } from "./sqlite-restore";
import { openSqliteStore } from "./sqlite-store";

const OTHER_SECRET = "another-secret-of-32-characters-or-more";

/** A data directory that has been used once, and a release to which migrations can be added. */
async function installation(secret?: string) {
  const [dataDir, migrationsDir] = [temporaryDirectory(), temporaryDirectory()];
  cpSync(join(ROOT, "prisma/migrations"), migrationsDir, { recursive: true });
  const logger = { info() {}, error() {} };
  const open = (more) => openSqliteStore({ dataDir, secret, migrationsDir, events: new EventBus(), logger, ...more });
  const store = await open({ dataDir: temporaryDirectory() });
  await store.database.setting.create({ data: { name: "mine", value: "before" } });
  await store.close();
  // A copy, because libSQL keeps the original open until the garbage collector comes by.
  cpSync(store.path, dataDir, { recursive: true, filter: (file) => !/-(wal|shm)$/.test(file) });
  const addMigration = (name, sql = `UPDATE "Setting" SET "value" = '${name}' WHERE "name" = 'mine';`) => {
    mkdirSync(join(migrationsDir, name));
    writeFileSync(join(migrationsDir, name, "migration.sql"), sql);
  };
  const copies = () => readdirSync(join(dataDir, "backups"));
  return { dataDir, migrationsDir, open, addMigration, copies, start: async () => (await open()).close() };
}

const valueIn = async (dataDir) => (await runSql(dataDir, `SELECT value FROM Setting WHERE name = 'mine'`))[0].value;

test.each([
  ["a wrong FLEET_SECRET", () => ({ secret: OTHER_SECRET }), /FLEET_SECRET is not the secret.*Unset it/],
  ["a lost secret file", (dataDir) => rmSync(join(dataDir, "secret")), /database but no secret file/],
  ["an empty secret file", (dataDir) => writeFileSync(join(dataDir, "secret"), ""), /database but no secret file/],
  ["another secret file", (dataDir) => writeFileSync(join(dataDir, "secret"), OTHER_SECRET), /does not belong/],
  ["a damaged database", (dataDir) => writeFileSync(join(dataDir, "fleet.db"), "x".repeat(9000)), /is damaged/],
  [
    "another program's database",
    async (dataDir) => void (await runSql(dataDir, "DROP TABLE _migrations")),
    /not one of MCP Fleet/,
  ],
])("%s is refused before a pending migration, and changes nothing", async (_what, spoil, message) => {
  const { dataDir, open, addMigration } = await installation();
  addMigration("9001-next");
  const options = await spoil(dataDir);
  chmodSync(dataDir, 0o750);
  const before = contentsOf(dataDir);
  await expect(open(options)).rejects.toThrow(message);
  expect(contentsOf(dataDir)).toEqual(before);
});

test("the copy from before a migration opens with the release before", async () => {
  const { dataDir, open, addMigration, start, copies } = await installation();
  addMigration("9001-next");
  await start();
  await start();
  expect([copies(), await valueIn(dataDir)]).toEqual([["before-9001-next.tar.gz"], "9001-next"]);

  const older = { migrationsDir: join(ROOT, "prisma/migrations") };
  await expect(open(older)).rejects.toThrow(/newer release/);
  const copy = join(dataDir, "backups", copies()[0]);
  await restore(copy, dataDir, await readMigrations(older.migrationsDir), { replace: true });
  const store = await open(older);
  expect(await store.database.setting.findUnique({ where: { name: "mine" } })).toMatchObject({ value: "before" });
  expect(await store.database.$queryRaw`PRAGMA journal_mode`).toEqual([{ journal_mode: "wal" }]);
  await store.close();
});

test("three copies are kept, and a migration that keeps failing pushes out only one", async () => {
  const { dataDir, addMigration, start, copies } = await installation(OTHER_SECRET);
  for (const name of ["9001-a", "9002-b", "9003-c"]) {
    addMigration(name);
    await start();
  }
  addMigration("9004-d", 'DELETE FROM "Setting"; NONSENSE;');
  for (let count = 0; count < 3; count++) await expect(start()).rejects.toThrow(/9004-d failed/);
  expect(copies()).toEqual(["before-9002-b.tar.gz", "before-9003-c.tar.gz", "before-9004-d.tar.gz"]);
  expect(await valueIn(dataDir)).toBe("9003-c");
});

test("nothing is migrated if no copy can be taken", async () => {
  const { dataDir, addMigration, start } = await installation();
  addMigration("9001-next");
  writeFileSync(join(dataDir, "backups"), "in the way");
  await expect(start()).rejects.toThrow(/not migrated, because no copy could be taken/);
  expect(await valueIn(dataDir)).toBe("before");
});
