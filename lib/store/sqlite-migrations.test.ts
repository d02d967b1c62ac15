import { createClient } from "@libsql/client";
import { expect, test } from "vitest";
import { temporaryDirectory } from "@/e2e/support/fleet.mjs";
import { applyMigrations } from "./sqlite-migrations";

const FIRST = {
  name: "0001",
  sql: `CREATE TABLE parent (id TEXT PRIMARY KEY);
    CREATE TABLE child (id TEXT REFERENCES parent (id) ON DELETE CASCADE);
    INSERT INTO parent VALUES ('a;b'); INSERT INTO child VALUES ('a;b');`,
};

async function migrated() {
  const driver = createClient({ url: `file:${temporaryDirectory()}/test.db` });
  await applyMigrations(driver, [FIRST]);
  return { driver, children: async () => (await driver.execute("SELECT * FROM child")).rows.length };
}

test("a migration is applied once, and rebuilding a table keeps the rows that refer to it", async () => {
  const { driver, children } = await migrated();
  const sql =
    "CREATE TABLE next (id TEXT PRIMARY KEY); INSERT INTO next SELECT id FROM parent; DROP TABLE parent; ALTER TABLE next RENAME TO parent;";
  await applyMigrations(driver, [FIRST, { name: "0002", sql }]);
  expect(await children()).toBe(1);
});

test("a migration that fails changes nothing", async () => {
  const { driver, children } = await migrated();
  await expect(applyMigrations(driver, [FIRST, { name: "0002", sql: "DELETE FROM child; NONSENSE;" }])).rejects.toThrow(
    /0002 failed/,
  );
  expect(await children()).toBe(1);
});

test("a newer database and an edited migration are refused", async () => {
  const { driver } = await migrated();
  await expect(applyMigrations(driver, [])).rejects.toThrow(/newer release/);
  await expect(applyMigrations(driver, [{ ...FIRST, sql: "SELECT 1;" }])).rejects.toThrow(/was changed/);
});
