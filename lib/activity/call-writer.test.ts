import { expect, test } from "vitest";
import { testDatabase } from "@/e2e/support/database.mjs";
import { isPostgres } from "@/lib/store/dialect";
import { PostgresCallWriter } from "./postgres-call-writer";
import { SqliteCallWriter } from "./sqlite-call-writer";

const CALL = {
  startedAt: 1_800_000_000_123,
  durationMs: 1.25,
  route: null,
  server: "12",
  method: "tools/call",
  tool: 'a "tool" \\u0000',
  name: "größe 📏\n",
  status: "error",
  errorCode: -32602,
  error: "null",
  callerId: "key:1",
  callerName: "it's",
  userId: null,
  client: "",
  sessionId: "s",
  arguments: '{"id":18446744073709551615,"text":"\\"\\n"}',
  result: "[]",
  truncated: true,
  userEmail: "a@example.com",
  resultBytes: 2,
  heldMs: 0.5,
  details: null,
};

test("every field is read back as it was, in order, and only what is no text is replaced", async () => {
  const { database } = await testDatabase();
  const writer = isPostgres(database) ? new PostgresCallWriter(database) : await SqliteCallWriter.open(database);
  const clean = { ...CALL, tool: "plain" };
  await writer.write([clean, CALL]);
  for (const name of ["nul\0", "half\ud83d", "half\udc00"]) await writer.write([{ ...clean, name }]);

  const expected = [clean, CALL, ...["nul\ufffd", "half\ufffd", "half\ufffd"].map((name) => ({ ...clean, name }))];
  expect(await database.call.findMany({ omit: { id: true }, orderBy: { id: "asc" } })).toEqual(
    expected.map((call) => ({ ...call, startedAt: BigInt(call.startedAt) })),
  );
});
