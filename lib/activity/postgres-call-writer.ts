import type { Database } from "@/lib/store/database";
import { takeAdvisoryLock } from "@/lib/store/dialect";
import type { CallRecord } from "./call-record";
import { CALL_COLUMNS, toJsonRows, type CallWriter } from "./call-writer";

const NOT_TEXT: Record<string, string> = {
  startedAt: "bigint",
  durationMs: "float8",
  heldMs: "float8",
  errorCode: "int",
  resultBytes: "int",
  truncated: "boolean",
};
const INSERT = `INSERT INTO "Call" ("id", ${CALL_COLUMNS.map((column) => `"${column}"`).join(", ")})
  SELECT (SELECT greatest(max("id"), $1::bigint) FROM "Call") + ordinality,
    ${CALL_COLUMNS.map((column, at) => `(value ->> ${at})::${NOT_TEXT[column] ?? "text"}`).join(", ")}
  FROM jsonb_array_elements($2::jsonb) WITH ORDINALITY`;

/** Nodes take turns, so that ids are unique and only rise. */
export class PostgresCallWriter implements CallWriter {
  constructor(private readonly database: Database) {}

  async write(calls: CallRecord[]): Promise<void> {
    const rows = toJsonRows(calls);
    await this.database.$transaction(
      async (transaction) => {
        await takeAdvisoryLock(this.database, transaction, "call log");
        await transaction.$executeRawUnsafe(INSERT, BigInt(Date.now() * 1000), rows);
      },
      { maxWait: 30_000, timeout: 30_000 },
    );
  }
}
