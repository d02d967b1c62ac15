import type { SearchDocument } from "./document";
import { Ranking, type Hit } from "./ranking";
import { Segment } from "./segment";
import { fuse } from "./fusion";
import { Vectors, type Slot } from "./vectors";

export interface Query {
  text: string;
  /** Of the text. Without it, words alone decide. */
  vector?: Int8Array;
  segments: number[];
  /** By position in `segments`: the documents to leave out. */
  hidden: Map<number, number[]>;
  offset: number;
  limit: number;
}

export type Found = { hits: Hit[]; total: number } | { missing: number[] };

/** The segments of all servers, by id. Each query names those that it searches. */
export class SearchIndex {
  readonly vectors = new Vectors();
  readonly #slots = new Map<number, Slot[]>();
  readonly #segments = new Map<number, Segment>();
  /** By initial: each term, with the number of segments that have it. */
  readonly #vocabulary = new Map<string, Map<string, number>>();

  add(id: number, server: string, documents: SearchDocument[], hasVectors = false): void {
    if (this.#segments.has(id)) return;
    const segment = new Segment(server, documents);
    this.#segments.set(id, segment);
    this.#count(segment, 1);
    if (hasVectors)
      this.#slots.set(
        id,
        documents.map((one) => this.vectors.take(server, one)),
      );
  }

  drop(id: number): void {
    const segment = this.#segments.get(id);
    this.#segments.delete(id);
    if (segment) this.#count(segment, -1);
    for (const slot of this.#slots.get(id) ?? []) this.vectors.release(slot);
    this.#slots.delete(id);
  }

  find({ text, vector, segments, hidden, offset, limit }: Query): Found {
    const missing = segments.filter((id) => !this.#segments.has(id));
    if (missing.length > 0) return { missing };
    const searched = segments.map((id, at) => ({
      segment: this.#segments.get(id)!,
      hidden: hidden.has(at) ? new Set(hidden.get(at)) : undefined,
    }));
    const ranking = new Ranking(searched, (initial) => [...(this.#vocabulary.get(initial)?.keys() ?? [])]);
    const slots = segments.map((id) => this.#slots.get(id));
    const hits = vector ? fuse(searched, ranking.score(text), slots, vector) : ranking.find(text);
    return { hits: hits.slice(offset, offset + limit), total: hits.length };
  }

  #count(segment: Segment, change: 1 | -1): void {
    for (const term of segment.terms) {
      const terms = this.#vocabulary.get(term[0]!) ?? new Map<string, number>();
      const count = (terms.get(term) ?? 0) + change;
      if (count > 0) this.#vocabulary.set(term[0]!, terms.set(term, count));
      else terms.delete(term);
    }
  }
}
