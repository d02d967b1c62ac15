// One statement that unpacks a JSON array of rows is about ten times as fast as `createMany`.
import type { Database } from "@/lib/store/database";
import { isPostgres } from "@/lib/store/dialect";

/** In PostgreSQL's terms; SQLite needs none. */
export type ColumnTypes = Record<string, "text" | "int" | "bigint" | "float8" | "boolean">;

/** The statement that adds such rows to the sums in `table`. It takes the array as its one parameter. */
export function addToSums(database: Database, table: string, keys: ColumnTypes, sums: ColumnTypes): string {
  const quoted = (columns: ColumnTypes): string[] => Object.keys(columns).map((name) => `"${name}"`);
  const types = [...Object.values(keys), ...Object.values(sums)];
  const keyCount = Object.keys(keys).length;
  const values = types.map((type, at) => {
    const value = isPostgres(database) ? `(value ->> ${at})::${type}` : `value ->> ${at}`;
    return at < keyCount ? value : `sum(${value})`;
  });
  // Grouped, since PostgreSQL updates a row only once in a statement; ordered, so that two nodes cannot deadlock.
  const positions = quoted(keys)
    .map((_key, at) => at + 1)
    .join(", ");
  return `INSERT INTO "${table}" (${[...quoted(keys), ...quoted(sums)].join(", ")})
    SELECT ${values.join(", ")} FROM ${isPostgres(database) ? "jsonb_array_elements($1::jsonb)" : "json_each(?)"}
    WHERE true GROUP BY ${positions} ORDER BY ${positions}
    ON CONFLICT (${quoted(keys).join(", ")})
    DO UPDATE SET ${quoted(sums)
      .map((sum) => `${sum} = "${table}".${sum} + excluded.${sum}`)
      .join(", ")}`;
}
