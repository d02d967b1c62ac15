// Brings one kind of record up to date with the rows that have changed.
import { isDeepStrictEqual } from "node:util";
import type { Vault } from "@/lib/store/vault";
import type { ChangedRows } from "./changed-rows";
import { noteChangedIds } from "./changes";
import { rowsInPortions } from "./portions";
import type { Snapshot } from "./snapshot";
import type { Transaction } from "./writer";

export type Records<Item> = ReadonlyMap<string, Item>;
export type Order<Item> = (a: Item, b: Item) => number;

export interface Loading {
  database: Transaction;
  vault: Vault;
  before: Snapshot | undefined;
  changed: ChangedRows | undefined;
}

interface Source<Row, Item> {
  /** Undefined for all. */
  ids: Set<string> | undefined;
  find: Parameters<typeof rowsInPortions<Row & { id: string }>>[1];
  toRecord: (row: Row, old: Item | undefined) => Item | Promise<Item>;
  order?: Order<Item>;
}

/** A map keeps a changed item's place and appends a new one, which for a new key is its place already. */
function staysInOrder<Item extends { id: string }>(before: Records<Item>, news: Item[], order: Order<Item>): boolean {
  let last = [...before.values()].at(-1);
  for (const item of news) {
    const old = before.get(item.id);
    if (old ? order(old, item) !== 0 : last && order(last, item) > 0) return false;
    if (!old) last = item;
  }
  return true;
}

/** Unchanged records stay the same objects, so that what was derived from them stays valid. So does an unchanged map. */
export async function reread<Row, Item extends { id: string }>(
  before: Records<Item> = new Map(),
  { ids, find, toRecord, order }: Source<Row, Item>,
): Promise<Records<Item>> {
  const gone = new Set(ids ? [...ids].filter((id) => before.has(id)) : before.keys());
  const news: Item[] = [];
  for await (const rows of rowsInPortions(ids, find))
    for (const row of rows) {
      const old = before.get(row.id);
      const item = await toRecord(row, old);
      gone.delete(row.id);
      if (!isDeepStrictEqual(old, item)) news.push(item);
    }
  if (gone.size + news.length === 0) return before;

  let after = new Map(before);
  for (const id of gone) after.delete(id);
  for (const item of news) after.set(item.id, item);
  if (order && !staysInOrder(before, news, order)) after = new Map([...after].sort(([, a], [, b]) => order(a, b)));
  noteChangedIds(before, after, [...gone, ...news.map(({ id }) => id)]);
  return after;
}

export function by<Field extends string>(field: Field): Order<Record<Field, string>> {
  return (a, b) => (a[field] < b[field] ? -1 : Number(a[field] > b[field]));
}

export function idsOf(links: Array<{ routeId: string }>): Set<string> {
  return new Set(links.map(({ routeId }) => routeId));
}
