import type { CatalogQuery } from "@/lib/contracts/catalog";
import { matcherFor } from "@/lib/contracts/matches-search";
import { encodePart } from "@/lib/protocol/cached-json";
import { keyOf, LIST_KINDS, type ListKind } from "@/lib/protocol/catalog";
import { stringifyJson, stringOf, type JsonObject } from "@/lib/protocol/json";
import { inSlices } from "@/lib/workers/slices";
import { streamedJson } from "./streamed-json";

/** Each list in parts, which may be worked out as they are reached. */
export type ListParts = (kind: ListKind) => Iterable<JsonObject[]>;

async function* piecesOf(
  partsOf: ListParts,
  { search = "", name, limit = Infinity }: CatalogQuery,
): AsyncGenerator<string | Buffer> {
  const matches = matcherFor(search);
  let [room, hasMore] = [limit, false];
  for (const kind of LIST_KINDS) {
    yield `${kind === LIST_KINDS[0] ? "{" : "],"}"${kind}":[`;
    const isWanted = (one: JsonObject): boolean =>
      (name === undefined || keyOf(kind, one) === name) &&
      matches(keyOf(kind, one), stringOf(one.description), stringOf(one.title), stringOf(one.name));
    let isFirst = true;
    for await (const part of inSlices(partsOf(kind))) {
      if (hasMore) break;
      const wanted = part.filter(isWanted);
      const taken = wanted.slice(0, room);
      hasMore = taken.length < wanted.length;
      if (taken.length === 0) continue;
      if (!isFirst) yield ",";
      yield taken.length === part.length ? encodePart(part) : stringifyJson(taken).slice(1, -1);
      [room, isFirst] = [room - taken.length, false];
    }
  }
  yield limit === Infinity ? "]}" : `],"hasMore":${hasMore}}`;
}

/** A large route's catalog runs to megabytes. */
export function catalogResponse(partsOf: ListParts, query: CatalogQuery): Response {
  return streamedJson(piecesOf(partsOf, query));
}
