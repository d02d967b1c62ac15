import type { Database } from "@/lib/store/database";
import { takeTurn } from "@/lib/store/dialect";
import type { ColumnTypes } from "./json-rows";

const NOT_TEXT: ColumnTypes = { startedAt: "bigint", durationMs: "float8", errorCode: "int", truncated: "boolean" };

/** `rows` is a JSON array of arrays, in the order of `columns`. Nodes take turns, so that ids are unique and only rise. */
export async function insertCallsOnPostgres(
  database: Database,
  columns: readonly string[],
  rows: string,
): Promise<void> {
  const insert = `INSERT INTO "Call" ("id", ${columns.map((column) => `"${column}"`).join(", ")})
    SELECT (SELECT greatest(max("id"), $1::bigint) FROM "Call") + ordinality,
      ${columns.map((column, at) => `(value ->> ${at})::${NOT_TEXT[column] ?? "text"}`).join(", ")}
    FROM jsonb_array_elements($2::jsonb) WITH ORDINALITY`;
  await database.$transaction(
    async (transaction) => {
      await takeTurn(database, transaction, "call log");
      await transaction.$executeRawUnsafe(insert, BigInt(Date.now() * 1000), rows);
    },
    { maxWait: 30_000, timeout: 30_000 },
  );
}
