import { serveJobs } from "@/lib/workers/jobs";
import type { SearchDocument } from "./document";
import { SearchIndex, type Query } from "./search-index";

let index = new SearchIndex();

export default serveJobs({
  add(segments: Array<{ id: number; server: string; documents: SearchDocument[]; hasVectors: boolean }>): void {
    for (const { id, server, documents, hasVectors } of segments) index.add(id, server, documents, hasVectors);
  },
  drop: (id: number) => index.drop(id),
  find: (query: Query) => index.find(query),
  clear: () => void (index = new SearchIndex()),
  /** Takes vectors in, and tells which are still wanted. */
  exchange(vectors: Array<[key: string, vector: Int8Array]>, limit: number) {
    for (const [key, vector] of vectors) index.vectors.put(key, vector);
    return { ...index.vectors.counts, wanted: index.vectors.wanted(limit) };
  },
});
