import MiniSearch from "minisearch";
import type { EntrySummary } from "@/lib/contracts/catalog";
import { effectOf, keyOf, LIST_KINDS, type Catalog, type ListKind } from "@/lib/protocol/catalog";
import { stringOf, type JsonObject } from "@/lib/protocol/json";
import type { CatalogStore } from "./catalog-store";
import type { Server } from "./records";
import type { Registry } from "./registry";

interface Document extends EntrySummary {
  id: number;
  title: string;
}

interface Indexed {
  catalog: Catalog;
  name: string;
  documents: Document[];
}

const INDEXED_DESCRIPTION_CHARS = 600;
const INDEXING_TURN_MS = 5;

/** Splits snake_case and camelCase too. Han and kana have no spaces, so each character is a word. */
export function toWords(text: string): string[] {
  const spaced = text
    .replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2")
    .replace(/[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]/gu, " $& ");
  return spaced.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
}

function summarize(server: Server, kind: ListKind, definition: JsonObject): Omit<Document, "id"> {
  return {
    server: server.name,
    kind,
    name: keyOf(kind, definition),
    title: stringOf(definition.title) ?? (kind.startsWith("resource") ? (stringOf(definition.name) ?? "") : ""),
    description: stringOf(definition.description)?.slice(0, INDEXED_DESCRIPTION_CHARS) ?? "",
    effect: effectOf(definition),
  };
}

/** Finds tools, prompts and resources across the fleet. Nothing is indexed until the console asks. */
export class CatalogSearch {
  readonly #index = new MiniSearch<Document>({ fields: ["name", "title", "description", "server"], tokenize: toWords });
  readonly #ofServer = new Map<string, Indexed>();
  readonly #documents = new Map<number, Document>();
  readonly #unindexed = new Set<Document>();
  #lastId = 0;
  #isIndexing = false;

  constructor(
    private readonly registry: Registry,
    private readonly catalogs: CatalogStore,
  ) {}

  /** Best match first; without words, everything in the order of the servers. */
  find(query: string): EntrySummary[] {
    this.#catchUp();
    this.#indexInBackground();
    if (toWords(query).length === 0)
      return [...this.registry.snapshot.servers.keys()].flatMap((id) => this.#ofServer.get(id)?.documents ?? []);

    this.#index.addAll([...this.#unindexed]);
    this.#unindexed.clear();
    const options = { prefix: true, boost: { name: 3, title: 2 } };
    const exact = this.#index.search(query, { ...options, combineWith: "AND" });
    const hits = exact.length > 0 ? exact : this.#index.search(query, { ...options, combineWith: "AND", fuzzy: 0.2 });
    return hits.map(({ id }) => this.#documents.get(id as number)!);
  }

  /** Listing comes before searching, so by the first keystroke the work is mostly done, and no call has waited for it. */
  #indexInBackground(): void {
    if (this.#isIndexing || this.#unindexed.size === 0) return;
    this.#isIndexing = true;
    setImmediate(() => {
      const deadline = performance.now() + INDEXING_TURN_MS;
      for (const document of this.#unindexed) {
        if (performance.now() > deadline) break;
        this.#unindexed.delete(document);
        this.#index.add(document);
      }
      this.#isIndexing = false;
      this.#indexInBackground();
    });
  }

  #catchUp(): void {
    const { servers } = this.registry.snapshot;
    for (const [id, { catalog, name, documents }] of this.#ofServer) {
      if (servers.get(id)?.name === name && this.catalogs.get(id) === catalog) continue;
      this.#ofServer.delete(id);
      for (const document of documents) {
        this.#documents.delete(document.id);
        if (!this.#unindexed.delete(document)) this.#index.remove(document);
      }
    }
    for (const server of servers.values()) {
      const catalog = this.catalogs.get(server.id);
      if (!catalog || this.#ofServer.has(server.id)) continue;
      const documents = LIST_KINDS.flatMap((kind) =>
        catalog.lists[kind].map((one) => ({ id: ++this.#lastId, ...summarize(server, kind, one) })),
      );
      this.#ofServer.set(server.id, { catalog, name: server.name, documents });
      for (const document of documents) {
        this.#documents.set(document.id, document);
        this.#unindexed.add(document);
      }
    }
  }
}
