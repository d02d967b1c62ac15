import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { ROOT, temporaryDirectory } from "@/e2e/support/fleet.mjs";
import { LIMITS } from "@/lib/contracts/limits";
import { openDatabase } from "@/lib/store/database";
import { EventBus } from "@/lib/store/event-bus";
import { CallLog } from "./call-log";
import { Traffic } from "./traffic";

const CALL = { route: "r", server: "s", method: "tools/call", tool: "t", status: "ok", durationMs: 1 };
const CALLER = { callerId: "c", callerName: "c", client: "c", sessionId: "x", truncated: false };

async function openLog() {
  const database = await openDatabase(join(temporaryDirectory(), "fleet.db"), join(ROOT, "prisma/migrations"));
  onTestFinished(() => database.$disconnect());
  const log = await CallLog.open(database, new EventBus(), { error() {}, warn() {} });
  const record = () => log.record({ ...CALL, ...CALLER, startedAt: Date.now() - 2000 });
  return { database, log, record, counted: async () => (await new Traffic(database, log).overview("1h")).total.calls };
}

test("sums that could not be written are added later, once, with those that came meanwhile", async () => {
  const { database, log, record, counted } = await openLog();
  record();
  await database.$executeRawUnsafe("PRAGMA query_only = ON");
  await expect(log.rollups.write()).rejects.toThrow("read-only");
  await database.$executeRawUnsafe("PRAGMA query_only = OFF");
  const writing = log.rollups.write();
  record();
  await writing;
  expect([await counted(), await counted()]).toEqual([2, 2]);
});

test("calls beyond the queue's bound are reported as dropped, and still reach the charts", async () => {
  const { database, log, record, counted } = await openLog();
  await database.$executeRawUnsafe("PRAGMA query_only = ON");
  for (let count = 0; count < LIMITS.queuedCalls + 5; count++) record();
  await log.flush();
  expect(log.backlog).toEqual({ waiting: LIMITS.queuedCalls, dropped: 5 });
  await database.$executeRawUnsafe("PRAGMA query_only = OFF");
  expect([await counted(), await database.call.count()]).toEqual([LIMITS.queuedCalls + 5, LIMITS.queuedCalls]);
});
