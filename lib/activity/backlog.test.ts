import { expect, onTestFinished, test, vi } from "vitest";
import { testDatabase } from "@/e2e/support/database.mjs";
import { LIMITS } from "@/lib/contracts/limits";
import { EventBus } from "@/lib/store/event-bus";
import { CallLog } from "./call-log";
import { Traffic } from "./traffic";

const CALL = { route: "r", server: "s", method: "tools/call", tool: "t", status: "ok", durationMs: 1 };
const CALLER = { callerId: "c", callerName: "c", client: "c", sessionId: "x", truncated: false };

async function openLog() {
  const { database, setReadOnly } = await testDatabase();
  const events = new EventBus();
  const log = await CallLog.open(database, events, { error() {}, warn() {} });
  const record = () => log.record({ ...CALL, ...CALLER, startedAt: Date.now() - 2000 });
  return {
    database,
    setReadOnly,
    events,
    log,
    record,
    counted: async () => (await new Traffic(database, log).overview("1h")).total.calls,
  };
}

test("sums that could not be written are added later, once, with those that came meanwhile", async () => {
  const { log, record, counted, setReadOnly } = await openLog();
  record();
  await setReadOnly(true);
  await expect(log.rollups.write()).rejects.toThrow("read-only");
  await setReadOnly(false);
  const writing = log.rollups.write();
  record();
  await writing;
  expect([await counted(), await counted()]).toEqual([2, 2]);
});

test("a full batch is written without waiting for the timer, and each call once", async () => {
  const { database, events, log, record } = await openLog();
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  onTestFinished(() => vi.useRealTimers());
  const written = new Promise((resolve) => events.subscribe(resolve));
  for (let count = 0; count < 260; count++) record();
  expect(await written).toBe("calls");
  record();
  await log.flush();
  expect(await database.call.count()).toBe(261);
});

test("calls beyond the queue's bound are reported as dropped, and still reach the charts", async () => {
  const { database, log, record, counted, setReadOnly } = await openLog();
  await setReadOnly(true);
  for (let count = 0; count < LIMITS.queuedCalls + 5; count++) record();
  await log.flush();
  expect(log.backlog).toEqual({ waiting: LIMITS.queuedCalls, dropped: 5 });
  await setReadOnly(false);
  expect([await counted(), await database.call.count()]).toEqual([LIMITS.queuedCalls + 5, LIMITS.queuedCalls]);
});
