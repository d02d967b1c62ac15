import { LRUCache } from "lru-cache";

const KEPT_MS = 30 * 60_000;
const [MOST_RESULTS, MOST_CHARS] = [10_000, 2 ** 26];
const [RESULTS_OF_OWNER, CHARS_OF_OWNER] = [100, 2 ** 24];

/** The whole texts of results that were cut. In a cluster, a caller's requests all reach the node that has theirs. */
export class ResultStore {
  /** By owner: the ids and their sizes, oldest first. */
  readonly #shares = new Map<string, Map<string, number>>();
  #cache: LRUCache<string, { owner: string; text: string }> | undefined;

  /** Made at first use, since it sets aside room for all its entries. */
  get #texts(): LRUCache<string, { owner: string; text: string }> {
    return (this.#cache ??= new LRUCache({
      ...{ max: MOST_RESULTS, maxSize: MOST_CHARS, ttl: KEPT_MS, ttlAutopurge: true },
      sizeCalculation: ({ text }) => Math.min(MOST_CHARS, text.length + 1),
      dispose: ({ owner }, id) => {
        const share = this.#shares.get(owner)!;
        if (share.delete(id) && share.size === 0) this.#shares.delete(owner);
      },
    }));
  }

  /** An owner's own oldest results make room first, so that nobody pushes out everyone else's. */
  keep(owner: string, id: string, text: string): void {
    const earlier = [...(this.#shares.get(owner) ?? [])];
    let chars = earlier.reduce((sum, [, size]) => sum + size, text.length);
    for (const [at, [oldId, size]] of earlier.entries()) {
      if (earlier.length - at < RESULTS_OF_OWNER && chars <= CHARS_OF_OWNER) break;
      this.#texts.delete(oldId);
      chars -= size;
    }
    this.#texts.set(id, { owner, text });
    this.#shares.set(owner, (this.#shares.get(owner) ?? new Map<string, number>()).set(id, text.length));
  }

  read(owner: string, id: string): string | undefined {
    const kept = this.#cache?.get(id);
    return kept?.owner === owner ? kept.text : undefined;
  }
}
