import type { Database } from "@/lib/store/database";
import { join, sql } from "@/lib/store/sql";

export type Keyed = Array<[key: string, vector: Int8Array]>;

const MOST_SAVED = 200_000;

/** One model's vectors in the database, which all nodes share. */
export class SavedVectors {
  constructor(
    private readonly database: Database,
    private readonly model: string,
  ) {}

  async read(keys: string[]): Promise<Keyed> {
    const rows = await this.database.embedding.findMany({
      where: { model: this.model, key: { in: keys } },
      select: { key: true, vector: true },
    });
    return rows.map(({ key, vector }) => [key, new Int8Array(Buffer.from(vector, "base64"))]);
  }

  async save(vectors: Keyed): Promise<void> {
    const rows = vectors.map(
      ([key, vector]) => sql`(${this.model}, ${key}, ${Buffer.from(vector).toString("base64")})`,
    );
    await this.database
      .$executeRaw`INSERT INTO "Embedding" ("model", "key", "vector") VALUES ${join(rows)} ON CONFLICT DO NOTHING`;
  }

  /** Those of other models and of changed tools go as newer ones come. */
  async prune(): Promise<void> {
    const { embedding } = this.database;
    const [oldest] = await embedding.findMany({
      orderBy: { savedAt: "desc" },
      skip: MOST_SAVED,
      take: 1,
      select: { savedAt: true },
    });
    if (oldest) await embedding.deleteMany({ where: { savedAt: { lte: oldest.savedAt } } });
  }
}
