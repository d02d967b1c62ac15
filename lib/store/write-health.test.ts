import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { ROOT, temporaryDirectory } from "@/e2e/support/fleet.mjs";
import { lockDatabase, runSql } from "@/e2e/support/upkeep.mjs";
import { EventBus } from "./event-bus";
import { openSqliteStore } from "./sqlite-store";
import { Unwritable } from "./write-health";

async function open() {
  const options = { dataDir: temporaryDirectory(), migrationsDir: join(ROOT, "prisma/migrations") };
  const store = await openSqliteStore({ ...options, events: new EventBus(), logger: { info() {}, error() {} } });
  onTestFinished(() => store.close());
  const put = async (name, value = "x".repeat(50_000), database = store.database) =>
    void (await database.setting.upsert({ where: { name }, create: { name, value }, update: { value } }));
  const committed = async (name) =>
    (await runSql(store.path, `SELECT value FROM Setting WHERE name = '${name}'`))[0]?.value;
  return { ...store, put, committed };
}

function byPragma(on, off) {
  return async ({ database }) => {
    await database.$queryRawUnsafe(`PRAGMA ${on}`);
    return () => database.$queryRawUnsafe(`PRAGMA ${off}`);
  };
}

test.each([
  ["full", byPragma("max_page_count = 1", "max_page_count = 1000000")],
  ["read-only", byPragma("query_only = ON", "query_only = OFF")],
  ["locked", ({ path }) => lockDatabase(path)],
])("a database that is %s says so, can be read, and recovers by itself", async (cause, begin) => {
  const store = await open();
  const { database, writeHealth, deferred, put, committed } = store;
  const end = await begin(store);
  await expect(put("alone")).rejects.toThrow(Unwritable);
  await expect(database.$transaction((within) => put("within", undefined, within))).rejects.toThrow(Unwritable);
  for (const letter of ["a", "b"])
    await expect(deferred.write("key", () => put("deferred", letter.repeat(50_000)))).rejects.toThrow(Unwritable);
  expect(await database.setting.count()).toBe(1);
  expect(writeHealth.outage).toMatchObject({ cause });

  await end();
  await put("after", "kept");
  expect(await committed("after")).toBe("kept");
  await expect.poll(() => writeHealth.outage).toBeUndefined();
  expect([await committed("alone"), await committed("within"), (await committed("deferred"))[0]]).toEqual([
    undefined,
    undefined,
    "b",
  ]);
});

test("a write waits for a brief lock while the event loop runs, and that is no outage", async () => {
  const { path, writeHealth, put, committed } = await open();
  await put("first");
  // The timer that lets go is on this event loop, so a wait that blocked could only fail.
  setTimeout(await lockDatabase(path), 100);
  await put("patient", "kept");
  expect([await committed("patient"), writeHealth.outage]).toEqual(["kept", undefined]);
});

test("a write that breaks a constraint is no outage", async () => {
  const { database, writeHealth, put } = await open();
  await put("twice");
  await expect(database.setting.create({ data: { name: "twice", value: "" } })).rejects.toMatchObject({
    code: "P2002",
  });
  expect(writeHealth.outage).toBeUndefined();
});
