import fc from "fast-check";
import { expect, test } from "vitest";
import { testDatabase } from "@/e2e/support/database.mjs";
import { EventBus } from "@/lib/store/event-bus";
import { identifiers } from "@/lib/store/sql";
import { CallBlocks } from "./call-blocks";
import { CallHistory } from "./call-history";
import { CallLog } from "./call-log";
import { sizeAsJson } from "@/lib/protocol/json";
import { LogRetention } from "./retention";
import { Usage } from "./usage";
import { UsageSums } from "./usage-sums";

const [HOUR_MS, DAY_MS] = [3_600_000, 86_400_000];
const START = (Math.floor(Date.now() / DAY_MS) - 4) * DAY_MS;
const time = fc
  .oneof(
    fc.integer({ min: 0, max: 3 * DAY_MS }),
    fc.nat(72).map((hours) => hours * HOUR_MS),
  )
  .map((ms) => START + ms);
const call = fc.record({
  startedAt: time,
  durationMs: fc.integer({ min: 10, max: 500 }),
  heldMs: fc.constantFrom(0, 7),
  resultBytes: fc.nat(5000),
  userEmail: fc.constantFrom("a@example.com", "b@example.com", null),
  callerId: fc.constantFrom("key:1", "key:2"),
  client: fc.constantFrom("cursor", "codex"),
  server: fc.constantFrom("s", "t"),
  tool: fc.constantFrom("get", "put"),
  status: fc.constantFrom("ok", "error", "denied"),
});
const REST = { route: "r", method: "tools/call", name: "n", callerName: "k", sessionId: "x", truncated: false };

async function open() {
  const { database } = await testDatabase();
  const [events, sums] = [new EventBus(), new UsageSums(database)];
  const log = await CallLog.open(database, events, console);
  const write = (calls) => (calls.forEach((one) => log.record({ ...REST, ...one })), log.flush());
  return {
    database,
    sums,
    write,
    usage: new Usage(database, log),
    history: new CallHistory(database, log),
    retention: new LogRetention(database, events, sums),
  };
}

test("any range and filter gives what counting the calls does, whether they are summed, indexed or neither", async () => {
  const { database, sums, write, usage, history } = await open();
  const calls = fc
    .sample(call, { numRuns: 1500, seed: 1 })
    .sort((a, b) => Math.floor(a.startedAt / HOUR_MS / 5) - Math.floor(b.startedAt / HOUR_MS / 5));
  await write(calls.slice(0, 1200));
  await new CallBlocks(database, 128).upkeep();
  await Promise.all([sums.catchUp(), new UsageSums(database).catchUp()]);
  await write(calls.slice(1200));

  const names = {
    user: (one) => one.userEmail,
    tool: (one) => `${one.server}/${one.tool}`,
    hour: (one) => new Date(one.startedAt - (one.startedAt % HOUR_MS)).toISOString(),
    day: (one) => new Date(one.startedAt - (one.startedAt % DAY_MS)).toISOString(),
  };
  const filter = fc.record(
    { user: fc.constant("a@example.com"), caller: fc.constant("key:2"), client: fc.constant("codex") },
    { requiredKeys: [] },
  );
  const agrees = fc.asyncProperty(
    time,
    time,
    fc.constantFrom(...Object.keys(names)),
    filter,
    async (a, b, by, only) => {
      const [from, to] = [Math.min(a, b), Math.max(a, b)];
      const wanted = calls.filter(
        ({ startedAt, userEmail, callerId, client }) =>
          startedAt >= from &&
          startedAt < to &&
          Object.entries(only).every(
            ([name, value]) => ({ user: userEmail, caller: callerId, client })[name] === value,
          ),
      );
      const expected = [...new Set(wanted.map(names[by]))].map((name) => {
        const own = wanted.filter((one) => names[by](one) === name);
        const [ms, bytes] = [own.map((one) => one.durationMs - one.heldMs), own.map((one) => one.resultBytes)];
        const [count, sum] = [
          (status) => own.filter((one) => one.status === status).length,
          (all) => all.reduce((x, y) => x + y),
        ];
        return {
          ...{ name, calls: own.length, errors: count("error"), denied: count("denied"), maxMs: Math.max(...ms) },
          ...{
            meanMs: expect.closeTo(sum(ms) / own.length, 1),
            resultBytes: sum(bytes),
            maxResultBytes: Math.max(...bytes),
          },
        };
      });
      const byName = (items) => Object.fromEntries(items.map((item) => [item.name, item]));
      expect(byName((await usage.list({ by, from, to, ...only, limit: 1000 })).items)).toEqual(byName(expected));
      expect((await history.list({ from, to, ...only, limit: 2000 })).items).toHaveLength(wanted.length);
      let exported = 0;
      for await (const json of history.pagesAsJson({ from, to, ...only }, identifiers("id")))
        exported += JSON.parse(json).length;
      expect(exported).toBe(wanted.length);
    },
  );
  await fc.assert(agrees, { numRuns: 60, seed: 1 });
});

test("sums outlast the log's limit of rows, widen to the hour and say so, and end with its days", async () => {
  const { database, write, usage, retention } = await open();
  const [one] = fc.sample(call, { numRuns: 1, seed: 1 });
  await write([10, 20, 40].map((minutes) => ({ ...one, startedAt: START + minutes * 60_000 })));
  const half = { by: "user", from: START + 15 * 60_000, to: START + 30 * 60_000, limit: 10 };
  expect(await usage.list(half)).toMatchObject({ items: [{ calls: 1 }], from: new Date(half.from).toISOString() });

  await retention.change({ rows: 1 });
  expect(await database.call.count()).toBe(1);
  expect(await usage.list(half)).toMatchObject({
    items: [{ calls: 3 }],
    from: new Date(START).toISOString(),
    to: new Date(START + HOUR_MS).toISOString(),
  });
  await retention.change({ days: 2 });
  expect(await database.usageRollup.count()).toBe(0);
});

test("a call of an earlier release, which has only the user's id, counts for that person", async () => {
  const { database, sums, write, usage, history } = await open();
  await database.user.create({ data: { id: "u", email: "old@example.com" } });
  await write([
    { startedAt: START, durationMs: 1, userId: "u", callerId: "key:1", client: "c", status: "ok", result: "[1]" },
  ]);
  await new CallBlocks(database, 1).upkeep();
  await sums.catchUp();
  expect((await usage.list({ by: "user", limit: 1 })).items).toMatchObject([
    { name: "old@example.com", resultBytes: 3 },
  ]);
  expect((await history.list({ user: "old@example.com", limit: 1 })).items).toMatchObject([
    { user: "old@example.com" },
  ]);
});

test("the size of a result is that of its JSON", () => {
  const result = { content: [{ type: "text", text: "größe" }, {}], empty: [], isError: false, count: -1.5, none: null };
  expect(sizeAsJson(result)).toBe(Buffer.byteLength(JSON.stringify(result)));
});
