// Pieces of SQL that both databases read alike.
import { Prisma } from "./generated/client";

export type Sql = Prisma.Sql;
export const { sql, join, raw } = Prisma;

/** For names in the source, never for input. */
export function identifiers(...names: readonly string[]): Sql {
  return Prisma.raw(names.map((name) => `"${name}"`).join(", "));
}

export function allOf(conditions: Array<Sql | undefined>): Sql {
  const given = conditions.filter((condition) => condition !== undefined);
  return given.length > 0 ? join(given, " AND ", "(", ")") : sql`true`;
}

export function anyOf(conditions: Sql[]): Sql {
  return join(conditions, " OR ", "(", ")");
}

/** No condition without a value. */
export function equals(column: string, value: string | undefined): Sql | undefined {
  return value === undefined ? undefined : sql`${identifiers(column)} = ${value}`;
}
