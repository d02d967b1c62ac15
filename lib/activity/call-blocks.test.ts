import fc from "fast-check";
import { expect, test } from "vitest";
import { testDatabase } from "@/e2e/support/database.mjs";
import { EventBus } from "@/lib/store/event-bus";
import { CallBlocks } from "./call-blocks";
import { CallHistory } from "./call-history";
import { CallLog } from "./call-log";
import { LogRetention } from "./retention";
import { UsageSums } from "./usage-sums";

const CALL = { startedAt: 0, durationMs: 1, method: "tools/call", callerId: "c", truncated: false };
const WORDS = [
  "a",
  "A",
  "ab",
  "Über",
  "über",
  "a\nb",
  "\nra",
  "50%",
  "a_b",
  "c\\d",
  "📏".repeat(13),
  "x".repeat(12),
  "x".repeat(13),
  "",
];
const word = fc.constantFrom(...WORDS);
const status = fc.constantFrom("ok", "ok", "error", "cancelled");
const nullable = fc.option(word, { freq: 2 });
const calls = fc.record({
  ...{ route: nullable, server: nullable, tool: nullable, name: nullable, error: nullable, userId: nullable },
  ...{ status, callerName: word, client: word, sessionId: word },
});
const rarely = (value) => fc.oneof({ arbitrary: fc.constant(undefined), weight: 3 }, value);
const filters = fc.record({
  ...{ route: rarely(word), server: rarely(word), tool: rarely(word), session: rarely(word), userId: rarely(word) },
  status: rarely(status),
  search: rarely(fc.constantFrom(...WORDS, "BER", "ÜBER", "%", "_", "\\", "a%d", "nowhere")),
});

async function open(size) {
  const { database } = await testDatabase();
  const log = await CallLog.open(database, new EventBus(), console);
  const history = new CallHistory(database, log);
  async function idsOf(filter, limit) {
    const ids = [];
    for (let cursor; cursor !== null;) {
      const page = await history.list({ ...filter, limit, cursor });
      ids.push(...page.items.map(({ id }) => id));
      cursor = page.nextCursor;
    }
    return ids;
  }
  async function record(all) {
    for (const call of all) log.record({ ...CALL, ...call });
    await log.flush();
  }
  return { database, record, idsOf, blocks: new CallBlocks(database, size) };
}

test("every filter finds with the index what it finds by a plain scan, page by page, and after pruning", async () => {
  const { database, record, idsOf, blocks } = await open(7);
  await record(fc.sample(calls, { seed: 1, numRuns: 600 }));
  const cases = fc.sample(fc.tuple(filters, fc.constantFrom(9, 40, 1000)), { seed: 2, numRuns: 150 });
  const scanned = [];
  for (const [filter] of cases) scanned.push(await idsOf(filter, 1000));
  expect(scanned.filter(({ length }) => length > 0).length).toBeGreaterThan(75);

  await blocks.upkeep();
  expect(await database.call.count({ where: { id: { gt: await blocks.lastIndexedId() } } })).toBe(600 % 7);
  for (const [at, [filter, limit]] of cases.entries())
    expect(await idsOf(filter, limit), JSON.stringify(filter)).toEqual(scanned[at]);

  await new LogRetention(database, new EventBus(), new UsageSums(database)).change({ rows: 100 });
  await blocks.upkeep();
  const kept = await idsOf({}, 1000);
  expect(await database.callBlock.groupBy({ by: ["lastId"] })).toHaveLength(Math.ceil((100 - (600 % 7)) / 7));
  for (const [at, [filter]] of cases.entries())
    expect(await idsOf(filter, 1000)).toEqual(scanned[at].filter((id) => kept.includes(id)));
});

test("a block is skipped if it lacks a value, or has the values only in different calls", async () => {
  const { record, blocks } = await open(2);
  const common = { callerName: "c", client: "c", sessionId: "s" };
  await record([
    { ...common, route: "r1", server: "s1", userId: "u1", tool: "Tool1", status: "ok" },
    { ...common, route: "r2", server: "s2", userId: "u2", tool: "Tool2", status: "error" },
  ]);
  await blocks.upkeep();
  const countFor = async (filter) => (await blocks.candidates(filter, 2n ** 62n, 10)).length;
  expect(await countFor({ route: "r1", server: "s1", userId: "u1", tool: "Tool1", search: "OOL" })).toBe(1);
  const absent = [
    { route: "r" },
    { server: "r1" },
    { userId: "u3" },
    { tool: "Tool" },
    { session: "t" },
    { search: "zz" },
  ];
  const apart = [
    { route: "r1", server: "s2" },
    { userId: "u1", route: "r2" },
    { userId: "u1", status: "error" },
  ];
  for (const filter of [...absent, ...apart]) expect(await countFor(filter), JSON.stringify(filter)).toBe(0);
});
