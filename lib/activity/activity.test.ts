import { expect, test } from "vitest";
import { testDatabase } from "@/e2e/support/database.mjs";
import { Redactor } from "@/lib/inventory/redaction";
import { EventBus } from "@/lib/store/event-bus";
import { CallLog } from "./call-log";
import { csvCell } from "./csv";
import { capturePayload } from "./payloads";
import { LogRetention } from "./retention";
import { Traffic } from "./traffic";
import { UsageSums } from "./usage-sums";

const DAY_MS = 86_400_000;
const CALL = {
  route: "r",
  server: "s",
  method: "tools/call",
  tool: "t",
  name: "t",
  status: "ok",
  errorCode: null,
  error: null,
};
const CALLER = {
  callerId: "c",
  callerName: "c",
  client: "c",
  sessionId: "x",
  arguments: null,
  result: null,
  truncated: false,
};

async function openLog() {
  const { database, setReadOnly } = await testDatabase();
  const events = new EventBus();
  const log = await CallLog.open(database, events, { error() {}, warn() {} });
  const record = (changes) =>
    log.record({ ...CALL, ...CALLER, startedAt: Date.now() - 2000, durationMs: 1, ...changes });
  return {
    database,
    setReadOnly,
    log,
    record,
    retention: new LogRetention(database, events, new UsageSums(database)),
    traffic: new Traffic(database, log),
  };
}

test("retention is on by default, by rows and by age, and leaves the charts alone", async () => {
  const { database, log, record, retention, traffic } = await openLog();
  expect(await retention.read()).toEqual({ days: 30, rows: 200_000 });
  for (let at = 1; at <= 12_000; at++) record({ name: `${at}` });
  await log.flush();
  await retention.change({ rows: 2 });
  expect((await database.call.findMany({ orderBy: { id: "asc" } })).map(({ name }) => name)).toEqual([
    "11999",
    "12000",
  ]);
  await retention.prune(Date.now() + 29 * DAY_MS);
  expect(await database.call.count()).toBe(2);
  await retention.prune(Date.now() + 31 * DAY_MS);
  expect(await database.call.count()).toBe(0);
  expect((await traffic.overview("24h")).total.calls).toBe(12_000);
});

test("rollups give counts exactly and percentiles closely, in each range", async () => {
  const { log, record, traffic } = await openLog();
  for (let ms = 1; ms <= 1000; ms++) {
    record({ durationMs: ms, ...(ms % 10 === 0 && { status: "error", tool: "flaky" }) });
    if (ms === 500) await log.flush();
  }
  record({ startedAt: Date.now() - 3 * DAY_MS });
  const { total, series, flows } = await traffic.overview("1h");
  const { busiest, failing } = await traffic.rankings("1h");
  expect(total).toMatchObject({ calls: 1000, errors: 100 });
  expect([total.p50Ms / 500, total.p95Ms / 950]).toEqual([expect.closeTo(1, 1), expect.closeTo(1, 1)]);
  expect(series.reduce((sum, { calls }) => sum + calls, 0)).toBe(1000);
  expect({ busiest, failing, flows }).toMatchObject({
    busiest: [{ tool: "t", calls: 900, meanMs: 500 }, { tool: "flaky" }],
    failing: [{ tool: "flaky", errors: 100 }],
    flows: [{ calls: 1000 }],
  });
  expect(
    await Promise.all(["24h", "7d", "30d"].map(async (range) => (await traffic.overview(range)).total.calls)),
  ).toEqual([1000, 1001, 1001]);
  await log.rollups.prune(Date.now() + 33 * DAY_MS);
  expect((await traffic.overview("30d")).total.calls).toBe(0);
});

test("calls that could not be written are written later, once", async () => {
  const { database, log, record, setReadOnly } = await openLog();
  await setReadOnly(true);
  record();
  await log.flush();
  expect(await database.call.count()).toBe(0);
  await setReadOnly(false);
  await Promise.all([log.flush(), log.flush()]);
  expect(await database.call.count()).toBe(1);
});

test("no part of a secret survives where a payload is cut", () => {
  const secret = "SECRET-0123456789-SECRET";
  for (let padding = 16_340; padding < 16_400; padding++) {
    const { json } = capturePayload(
      `${secret}${"x".repeat(padding - 24)}${secret}${"y".repeat(100)}`,
      new Redactor([secret]),
    );
    expect(json).toMatch(/^"[*xy]+…"$/);
  }
});

test("a payload masks secret fields, but not counts such as maxTokens", () => {
  const { json } = capturePayload(
    { maxTokens: 5, auth: { api_key: "k", accessToken: "t" }, author: "a" },
    new Redactor([]),
  );
  expect(JSON.parse(json)).toEqual({
    maxTokens: 5,
    auth: { api_key: "********", accessToken: "********" },
    author: "a",
  });
});

test.each([
  ["=1+1", `"'=1+1"`],
  ["+1", `"'+1"`],
  ["-1", `"'-1"`],
  ["@SUM(A1)", `"'@SUM(A1)"`],
  [" =1", `"' =1"`],
  ["a;=1", `"a;'=1"`],
  ['say "hi", a-b', `"say ""hi"", a-b"`],
  ["2026-01-02T03:04:05.000Z", `"2026-01-02T03:04:05.000Z"`],
  ["a\n-1", `"a\n'-1"`],
  [-32602, "-32602"],
  [null, ""],
])("the CSV cell for %j cannot be a formula", (value, cell) => {
  expect(csvCell(value)).toBe(cell);
});
