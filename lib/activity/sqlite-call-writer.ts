import type { Database } from "@/lib/store/database";
import type { CallRecord } from "./call-record";
import { CALL_COLUMNS, toJsonRows, type CallWriter } from "./call-writer";

// One statement that unpacks a JSON array is many times faster than `createMany`. Each row is turned into JSONB
// first, or its text would be parsed again for every column.
const INSERT = `INSERT INTO "Call" ("id", ${CALL_COLUMNS.map((column) => `"${column}"`).join(", ")})
  WITH batch AS MATERIALIZED (SELECT ? + key AS id, jsonb(value) AS fields FROM json_each(?))
  SELECT id, ${CALL_COLUMNS.map((_column, at) => `fields ->> ${at}`).join(", ")} FROM batch`;

export class SqliteCallWriter implements CallWriter {
  private constructor(
    private readonly database: Database,
    private nextId: number,
  ) {}

  static async open(database: Database): Promise<SqliteCallWriter> {
    const { _max } = await database.call.aggregate({ _max: { id: true } });
    return new SqliteCallWriter(database, Number(_max.id ?? 0) + 1);
  }

  async write(calls: CallRecord[]): Promise<void> {
    const firstId = Math.max(this.nextId, Date.now() * 1000);
    await this.database.$executeRawUnsafe(INSERT, BigInt(firstId), toJsonRows(calls));
    this.nextId = firstId + calls.length;
  }
}
