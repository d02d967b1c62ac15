import type { DiscoverQuery } from "@/lib/contracts/discover";
import { portionsOf } from "@/lib/inventory/portions";
import type { Database } from "@/lib/store/database";
import { readRows, type Numeric } from "@/lib/store/long-reads";
import { allOf, identifiers, join, sql, type Sql } from "@/lib/store/sql";
import type { Entry, Listing } from "./listing";

export type Brief = Pick<Entry, "name" | "version" | "isLatest" | "status" | "statusMessage"> & { registry: string };

const ROWS_AT_ONCE = 50;
const FIELDS = [
  "name",
  "version",
  "isLatest",
  "status",
  "statusMessage",
  "title",
  "description",
  "publishedAt",
  "content",
] as const;
const WRITTEN = [...FIELDS, "registry", "heading", "words", "seenAt"];
const UPDATED = join(WRITTEN.map((name) => sql`${identifiers(name)} = excluded.${identifiers(name)}`));
const MOST_WORDS = 8;
const VANISHED = "The registry no longer lists it.";

/** Folded here, since SQLite ignores case only in ASCII. */
export function fold(text: string): string {
  return text.normalize("NFKC").toLowerCase();
}

export function wordsIn(search: string): string[] {
  return fold(search).split(/\s+/).filter(Boolean).slice(0, MOST_WORDS);
}

function has(column: string, word: string, [before, after] = ["%", "%"]): Sql {
  return sql`${identifiers(column)} LIKE ${before + word.replace(/[!%_]/g, "!$&") + after} ESCAPE '!'`;
}

/** The entry's own name comes first. Half of all names start with `io.github.`, which must not rank them for "github". */
function headingOf({ name, title }: Listing): string {
  const [namespace = "", ...path] = name.replace(/^io\.github\./, "").split("/");
  return fold(` ${path.join(" ")} ${title ?? ""} ${namespace} `).replace(/[\s._-]+/g, " ");
}

/** What the registries listed when they were last read. */
export class RegistryCopy {
  constructor(private readonly database: Database) {}

  async save(registry: string, listings: Listing[]): Promise<void> {
    const seenAt = new Date().toISOString();
    const unique = [...new Map(listings.map((one) => [`${one.name} ${one.version}`, one])).values()];
    // A registry that marks none as the latest lists it last.
    const latest = new Map(unique.filter(({ isLatest }) => isLatest).map((one) => [one.name, one]));
    for (const some of portionsOf(unique, ROWS_AT_ONCE)) {
      const rows = some.map((given) => {
        const one = { ...given, isLatest: latest.get(given.name) === given };
        const words = fold(`${one.name} ${one.title ?? ""} ${one.description}`);
        return sql`(${join([...FIELDS.map((field) => one[field]), registry, headingOf(one), words, seenAt])})`;
      });
      const names = some.filter((one) => latest.get(one.name) === one).map(({ name }) => name);
      await this.database.$transaction([
        this.database.$executeRaw`UPDATE "RegistryEntry" SET "isLatest" = false
          WHERE "registry" = ${registry} AND "name" IN (${join(["", ...names])}) AND "isLatest"`,
        this.database.$executeRaw`INSERT INTO "RegistryEntry" (${identifiers(...WRITTEN)}) VALUES ${join(rows)}
          ON CONFLICT ("registry", "name", "version") DO UPDATE SET ${UPDATED}`,
      ]);
    }
  }

  /** After a whole reading that began at `since`: of the latest versions, or of all versions of one entry. */
  async withdrawUnseen(registry: string, since: string, name?: string): Promise<void> {
    await this.database.registryEntry.updateMany({
      where: { registry, ...(name ? { name } : { isLatest: true }), seenAt: { lt: since }, status: { not: "deleted" } },
      data: { status: "deleted", statusMessage: VANISHED },
    });
  }

  async keepOnly(registries: string[]): Promise<void> {
    await this.database.registryEntry.deleteMany({ where: { registry: { notIn: registries } } });
  }

  async hasAny(registries: string[]): Promise<boolean> {
    return (
      (await this.database.registryEntry.findFirst({
        where: { registry: { in: registries } },
        select: { name: true },
      })) !== null
    );
  }

  /** Whole words of the name or title rank first, then parts of those, then the description; the deprecated last. */
  async search(
    registries: string[],
    { search, limit, cursor }: DiscoverQuery,
  ): Promise<{ entries: Entry[]; total: number }> {
    const words = wordsIn(search);
    const where = allOf([
      sql`"isLatest" AND "status" <> 'deleted' AND "registry" IN (${join(registries)})`,
      ...words.map((word) => has("words", word)),
    ]);
    const parts = words.map((word) => word.replace(/[._-]+/g, " ").trim());
    const order =
      words.length === 0
        ? sql`coalesce("publishedAt", '') DESC`
        : sql`CASE WHEN ${allOf(parts.map((part) => has("heading", part, ["% ", " %"])))} THEN 0
            WHEN ${allOf(parts.map((part) => has("heading", part)))} THEN 1 ELSE 2 END, length("heading")`;
    // Sorted without the entries' content, which is most of their size.
    const keys = await readRows<{ registry: string; name: string; version: string; total: Numeric }>(
      this.database,
      sql`SELECT "registry", "name", "version", count(*) OVER () AS "total" FROM "RegistryEntry" WHERE ${where}
        ORDER BY "status", ${order}, "name", "registry" LIMIT ${BigInt(limit)} OFFSET ${BigInt(cursor)}`,
    );
    const rows = await readRows<Entry>(
      this.database,
      sql`SELECT ${identifiers(...FIELDS, "registry")} FROM "RegistryEntry" WHERE "isLatest"
        AND "registry" IN (${join(registries)}) AND "name" IN (${join(["", ...keys.map(({ name }) => name)])})`,
    );
    const byKey = new Map(rows.map((row) => [`${row.registry} ${row.name}`, { ...row, isLatest: true }]));
    const entries = keys.flatMap(({ registry, name }) => byKey.get(`${registry} ${name}`) ?? []);
    return { entries, total: Number(keys[0]?.total ?? 0) };
  }

  /** Newest first. */
  async versionsOf(registry: string, names: string[]): Promise<Brief[]> {
    const rows = await readRows<Brief>(
      this.database,
      sql`SELECT "registry", "name", "version", "isLatest", "status", "statusMessage" FROM "RegistryEntry"
        WHERE "registry" = ${registry} AND "name" IN (${join(["", ...names])}) ORDER BY coalesce("publishedAt", '') DESC`,
    );
    return rows.map((row) => ({ ...row, isLatest: Boolean(row.isLatest) }));
  }

  async find(registry: string, name: string, version: string): Promise<Entry | undefined> {
    const row = await this.database.registryEntry.findUnique({
      where: { registry_name_version: { registry, name, version } },
      omit: { heading: true, words: true, seenAt: true },
    });
    return (row as Entry | null) ?? undefined;
  }
}
