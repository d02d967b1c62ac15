import { LRUCache } from "lru-cache";
import type { ToolRule } from "@/lib/contracts/route";
import { keyOf, type ListKind } from "@/lib/protocol/catalog";
import { stringOf, type JsonObject } from "@/lib/protocol/json";
import { WorkerEnded, WorkerPool } from "@/lib/workers/worker-pool";
import { documentOf, type SearchDocument } from "./document";
import type { Hit } from "./ranking";
import type { WantedVector } from "./vectors";

/** One of a server's lists, to be searched. */
export interface Corpus {
  server: string;
  kind: ListKind;
  definitions: JsonObject[];
  /** A route's, whose names and descriptions are searched too. */
  rules?: ReadonlyMap<string, ToolRule>;
  /** The positions of the definitions to leave out. */
  hidden?: number[];
}

/** A model's side of the search. */
export interface Meaning {
  /** Undefined if the model cannot answer now. */
  vectorOf(query: string): Promise<Int8Array | undefined>;
  /** The index may want vectors. */
  wake(): void;
}

/** It stands for a segment in the worker, which is dropped when this is collected. */
interface Handle {
  id: number;
  /** Jobs run in order, so a search that follows need not wait for the answer. */
  isSent: boolean;
}

const DOCUMENTS_PER_MESSAGE = 200;
const VARIANTS_PER_LIST = 200;
const HEAP_MB = 1024;
const TRIES = 3;

function documentsOf({ server, kind, definitions, rules }: Corpus): SearchDocument[] {
  return definitions.map((definition) => {
    const ownName = keyOf(kind, definition);
    const { name, description } = rules?.get(ownName) ?? {};
    const other = name ?? (kind === "tools" ? `${server} ${ownName}` : (stringOf(definition.name) ?? ownName));
    return documentOf([ownName, other], description === undefined ? definition : { ...definition, description });
  });
}

const wordings = new WeakMap<object, string>();

/** Equal for rules that change the same words, so that switching a tool off indexes nothing. */
function wordingOf(rules: Corpus["rules"]): string {
  if (!rules) return "";
  if (!wordings.has(rules)) {
    const worded = [...rules].filter(([, { name, description }]) => name !== undefined || description !== undefined);
    wordings.set(rules, worded.map(([tool, one]) => JSON.stringify([tool, one.name, one.description])).join());
  }
  return wordings.get(rules)!;
}

/** The one search behind `search_tools`, the assistant and the console. Its index lives on a thread of its own. */
export class Search {
  readonly #worker = new WorkerPool<typeof import("./search.worker")>("search", { threads: 1, heapMb: HEAP_MB });
  #meaning: Meaning | undefined;
  #handles = new WeakMap<JsonObject[], LRUCache<string, Handle>>();
  readonly #unused = new FinalizationRegistry<number>((id) => {
    if (!this.#isClosed) this.#worker.run("drop", id).catch(() => undefined);
  });
  #lastId = 0;
  #isClosed = false;

  /** Best first. A hit gives the positions of the corpus and of the definition in it. */
  async find(
    corpora: Corpus[],
    text: string,
    limit: number,
    offset = 0,
    isByWords = false,
  ): Promise<{ hits: Hit[]; total: number }> {
    const meaning = isByWords ? undefined : this.#meaning;
    const given = await meaning?.vectorOf(text);
    const vector = meaning === this.#meaning ? given : undefined;
    const handles = corpora.map((corpus) => this.#handleOf(corpus));
    const hidden = new Map(corpora.flatMap((one, at) => (one.hidden?.length ? [[at, one.hidden] as const] : [])));
    for (let tries = 1; tries <= TRIES; tries++) {
      try {
        await this.#index(corpora, handles);
        const found = await this.#worker.run("find", {
          text,
          vector,
          segments: handles.map(({ id }) => id),
          hidden,
          offset,
          limit,
        });
        if ("hits" in found) return found;
        // The thread was replaced, and the new one began empty.
        const missing = new Set(found.missing);
        for (const handle of handles) if (missing.has(handle.id)) handle.isSent = false;
      } catch (error) {
        if (!(error instanceof WorkerEnded) || error.reason !== "crash" || this.#isClosed) throw error;
      }
    }
    throw new Error("The search worker keeps ending.");
  }

  get hasMeaning(): boolean {
    return this.#meaning !== undefined;
  }

  /** Begins the index anew, since one model's vectors mean nothing to another. */
  useMeaning(meaning: Meaning | undefined): void {
    if (meaning === this.#meaning) return;
    [this.#meaning, this.#handles] = [meaning, new WeakMap()];
    this.#worker.run("clear").catch(() => undefined);
  }

  exchangeVectors(
    vectors: Array<[string, Int8Array]>,
    limit: number,
  ): Promise<{ ready: number; pending: number; wanted: WantedVector[] }> {
    return this.#worker.run("exchange", vectors, limit);
  }

  /** Indexes ahead of the first search. */
  prepare(corpora: Corpus[]): Promise<void> {
    return this.#index(
      corpora,
      corpora.map((corpus) => this.#handleOf(corpus)),
    );
  }

  close(): Promise<void> {
    this.#isClosed = true;
    return this.#worker.close();
  }

  #handleOf({ server, definitions, rules }: Corpus): Handle {
    const variants =
      this.#handles.get(definitions) ?? new LRUCache({ maxSize: VARIANTS_PER_LIST, sizeCalculation: () => 1 });
    const key = `${server} ${wordingOf(rules)}`;
    let handle = variants.get(key);
    if (!handle) {
      this.#handles.set(definitions, variants.set(key, (handle = { id: ++this.#lastId, isSent: false })));
      this.#unused.register(handle, handle.id);
    }
    return handle;
  }

  /** One small message at a time, so that neither calls nor other searches wait for a large index. */
  async #index(corpora: Corpus[], handles: Handle[]): Promise<void> {
    for (let at = 0; at < handles.length && !this.#isClosed;) {
      const batch: number[] = [];
      for (let size = 0; at < handles.length && size < DOCUMENTS_PER_MESSAGE; at++) {
        if (handles[at]!.isSent) continue;
        batch.push(at);
        size += corpora[at]!.definitions.length;
      }
      if (batch.length === 0) break;
      const segments = batch.map((one) => ({
        id: handles[one]!.id,
        server: corpora[one]!.server,
        documents: documentsOf(corpora[one]!),
        hasVectors: this.hasMeaning && corpora[one]!.kind === "tools",
      }));
      for (const one of batch) handles[one]!.isSent = true;
      // After a failure, the search itself finds what is missing.
      await this.#worker.run("add", segments).catch(() => undefined);
      this.#meaning?.wake();
    }
  }
}
