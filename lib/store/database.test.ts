import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { ROOT, temporaryDirectory } from "@/e2e/support/fleet.mjs";
import { openDatabase } from "./database";

async function open() {
  const database = await openDatabase(join(temporaryDirectory(), "fleet.db"), join(ROOT, "prisma/migrations"));
  onTestFinished(() => database.$disconnect());
  return database;
}
const put = (database, name) => database.setting.create({ data: { name, value: "" } });

test("transactions open no further files", async () => {
  const database = await open();
  await put(database, "first");
  const before = readdirSync("/dev/fd").length;
  for (let count = 0; count < 30; count++) await database.$transaction((transaction) => put(transaction, `${count}`));
  expect(readdirSync("/dev/fd").length).toBeLessThanOrEqual(before);
});

test("a failed transaction takes back its own writes, and not one that came meanwhile", async () => {
  const database = await open();
  let meanwhile;
  const failing = database.$transaction(async (transaction) => {
    await put(transaction, "inside");
    meanwhile = put(database, "outside").then(() => {});
    await new Promise((resolve) => setTimeout(resolve, 50));
    throw new Error("on purpose");
  });
  await expect(failing).rejects.toThrow("on purpose");
  await meanwhile;
  expect((await database.setting.findMany()).map(({ name }) => name)).toEqual(["outside"]);
});

test("commits are synced to disk, and foreign keys are enforced", async () => {
  const database = await open();
  const pragma = async (name) => Number((await database.$queryRawUnsafe(`PRAGMA ${name}`))[0][name]);
  expect([await pragma("synchronous"), await pragma("foreign_keys")]).toEqual([2, 1]);
});
