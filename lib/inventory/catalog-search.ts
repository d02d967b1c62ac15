import type { EntryKind, EntrySummary } from "@/lib/contracts/catalog";
import { effectOf, keyOf, LIST_KINDS } from "@/lib/protocol/catalog";
import { stringOf, type JsonObject } from "@/lib/protocol/json";
import type { Corpus, Search } from "@/lib/search/search";
import type { EventBus } from "@/lib/store/event-bus";
import type { CatalogStore } from "./catalog-store";
import type { Inventory } from "./inventory";

export interface EntryFilter {
  search?: string;
  server?: string;
  kind?: EntryKind;
}

const SHOWN_DESCRIPTION_CHARS = 600;
/** With fewer definitions, the first search builds the index in no time worth the memory of keeping one ready. */
const KEPT_INDEXED_FROM = 2000;
const INDEX_AFTER_MS = 1000;

export function summarize(server: string, kind: EntryKind, definition: JsonObject): EntrySummary {
  const description = stringOf(definition.description)?.slice(0, SHOWN_DESCRIPTION_CHARS) ?? "";
  return { server, kind, name: keyOf(kind, definition), description, effect: effectOf(definition) };
}

function sizeOf(corpora: Corpus[]): number {
  return corpora.reduce((sum, { definitions }) => sum + definitions.length, 0);
}

/** Finds tools, prompts and resources across the fleet. */
export class CatalogSearch {
  #isDue = false;

  constructor(
    private readonly inventory: Inventory,
    private readonly catalogs: CatalogStore,
    private readonly search: Search,
    events: EventBus,
  ) {
    events.subscribe((topic) => topic === "catalogs" && this.#indexSoon());
    this.#indexSoon();
  }

  /** Best match first; without words, everything in the order of the servers. */
  async find(filter: EntryFilter, limit: number, offset = 0): Promise<{ items: EntrySummary[]; total: number }> {
    const corpora = this.#corpora(filter);
    if (filter.search?.trim() && corpora.length > 0) {
      // That is mostly the start of a name, as it is typed.
      const isOneWord = !/\S\s+\S/.test(filter.search);
      const { hits, total } = await this.search.find(corpora, filter.search, limit, offset, isOneWord);
      const items = hits.map(([at, item]) => {
        const { server, kind, definitions } = corpora[at]!;
        return summarize(server, kind, definitions[item]!);
      });
      return { items, total };
    }
    const items: EntrySummary[] = [];
    let passed = 0;
    for (const { server, kind, definitions } of corpora) {
      const from = Math.max(0, offset - passed);
      for (const one of definitions.slice(from, from + limit - items.length)) items.push(summarize(server, kind, one));
      passed += definitions.length;
    }
    return { items, total: passed };
  }

  /** Vectors take long, so with a model they are made ahead whatever the fleet's size. */
  async prepare(): Promise<void> {
    const corpora = this.#corpora({});
    if (this.search.hasMeaning || sizeOf(corpora) >= KEPT_INDEXED_FROM) await this.search.prepare(corpora);
  }

  #corpora({ server, kind }: EntryFilter): Corpus[] {
    const corpora: Corpus[] = [];
    for (const { id, name } of this.inventory.snapshot.servers.values()) {
      const lists = !server || name === server ? this.catalogs.get(id)?.lists : undefined;
      for (const one of kind ? [kind] : LIST_KINDS)
        if (lists?.[one].length) corpora.push({ server: name, kind: one, definitions: lists[one] });
    }
    return corpora;
  }

  #indexSoon(): void {
    if (this.#isDue) return;
    this.#isDue = true;
    setTimeout(() => {
      this.#isDue = false;
      void this.prepare();
    }, INDEX_AFTER_MS).unref();
  }
}
