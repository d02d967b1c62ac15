import { setTimeout as sleep } from "node:timers/promises";
import { LRUCache } from "lru-cache";
import type { Logger } from "pino";
import { messageOf } from "@/lib/contracts/problem";
import type { SearchStatus } from "@/lib/contracts/settings";
import type { Meaning, Search } from "@/lib/search/search";
import { quantized, type WantedVector } from "@/lib/search/vectors";
import type { Database } from "@/lib/store/database";
import type { Embedder } from "./embedder";
import { SavedVectors, type Keyed } from "./saved-vectors";

interface Parts {
  database: Database;
  searchIndex: Search;
  logger: Logger;
}

const AT_ONCE = 64;
const [QUERY_MS, BATCH_MS] = [1500, 60_000];
const [FIRST_PAUSE_MS, LONGEST_PAUSE_MS] = [1000, 300_000];

/** Keeps the index supplied with one model's vectors. After a failure it opens the model anew, less and less often. */
export class VectorSupply implements Meaning {
  status: SearchStatus = { state: "preparing", ready: 0, pending: 0, error: null };
  readonly #stopping = new AbortController();
  readonly #queries = new LRUCache<string, Int8Array>({ max: 1000 });
  /** Set while the model answers. */
  #embedder: Embedder | undefined;
  #isWanted = true;
  #queryFailure: unknown;
  #resume = (): void => undefined;

  constructor(
    private readonly parts: Parts,
    private readonly open: (stopped: AbortSignal) => Promise<Embedder>,
  ) {}

  async vectorOf(query: string): Promise<Int8Array | undefined> {
    const [known, embedder] = [this.#queries.get(query), this.#embedder];
    if (known || !embedder || this.status.ready === 0) return known;
    try {
      const [vector] = await this.#embed(embedder, [query.toWellFormed()], QUERY_MS);
      this.#queries.set(query, vector);
      return vector;
    } catch (error) {
      // Later searches do not wait for a model that is away.
      if (this.#embedder === embedder) [this.#embedder, this.#queryFailure] = [undefined, error];
      this.wake();
      return undefined;
    }
  }

  wake(): void {
    this.#isWanted = true;
    this.#resume();
  }

  stop(): void {
    this.#stopping.abort();
    this.#resume();
  }

  /** Never rejects, and ends when it is stopped. */
  async run(): Promise<void> {
    const { signal } = this.#stopping;
    for (let pauseMs = FIRST_PAUSE_MS; !signal.aborted; pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
      let embedder: Embedder | undefined;
      try {
        embedder = await this.open(signal);
        const [probe] = await this.#embed(embedder, ["tool"], BATCH_MS);
        // With the length, which shows when a provider has put another model behind the same id.
        const saved = new SavedVectors(this.parts.database, `${embedder.id} ${probe!.length}`);
        [this.#embedder, this.#queryFailure, this.#isWanted] = [embedder, undefined, true];
        for (; !signal.aborted; pauseMs = FIRST_PAUSE_MS) await this.#supplyWhenWanted(embedder, saved);
      } catch (error) {
        if (this.status.error !== messageOf(error) && !signal.aborted)
          this.parts.logger.warn(
            { cause: messageOf(error) },
            "Tools are searched by words alone, since the model has failed",
          );
        this.status = { ...this.status, state: "failed", error: messageOf(error) };
      }
      this.#embedder = undefined;
      embedder?.close();
      await sleep(pauseMs, undefined, { signal, ref: false }).catch(() => undefined);
    }
  }

  async #supplyWhenWanted(embedder: Embedder, saved: SavedVectors): Promise<void> {
    if (!this.#isWanted) await new Promise<void>((resolve) => (this.#resume = resolve));
    this.#isWanted = false;
    const before = this.status.ready;
    for (let vectors: Keyed = []; !this.#stopping.signal.aborted;) {
      if (this.#queryFailure) throw this.#queryFailure as Error;
      const { wanted, ...counts } = await this.parts.searchIndex.exchangeVectors(vectors, AT_ONCE);
      this.status = { ...counts, state: wanted.length > 0 ? "indexing" : "ready", error: null };
      if (wanted.length === 0) break;
      vectors = await this.#vectorsFor(wanted, embedder, saved);
    }
    if (this.status.ready > before) await saved.prune().catch(() => undefined);
  }

  /** The database only saves work, so the search goes on while it is away. */
  async #vectorsFor(wanted: WantedVector[], embedder: Embedder, saved: SavedVectors): Promise<Keyed> {
    const known = new Map(await saved.read(wanted.map(({ key }) => key)).catch((): Keyed => []));
    const [missing, made] = [wanted.filter(({ key }) => !known.has(key)), [] as Keyed];
    while (missing.length > 0) {
      const batch = missing.splice(0, embedder.batchSize);
      const vectors = await this.#embed(
        embedder,
        batch.map(({ text }) => text),
        BATCH_MS,
      );
      batch.forEach(({ key }, at) => made.push([key, vectors[at]!]));
    }
    if (made.length > 0) await saved.save(made).catch(() => undefined);
    return [...known, ...made];
  }

  async #embed(embedder: Embedder, texts: string[], limitMs: number): Promise<Int8Array[]> {
    this.#stopping.signal.throwIfAborted();
    const vectors = await embedder.embed(texts, AbortSignal.timeout(limitMs));
    if (vectors.length !== texts.length || vectors.some(({ length }) => length === 0 || length > 16_384))
      throw new Error("The model did not give one vector for each text.");
    return vectors.map(quantized);
  }
}
