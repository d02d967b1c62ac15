import { isDeepStrictEqual } from "node:util";
import { callerId } from "@/lib/contracts/caller-id";
import { splitScopes } from "@/lib/contracts/scopes";
import { role } from "@/lib/contracts/user";
import type { Vault } from "@/lib/store/vault";
import type { ChangedRows } from "./changed-rows";
import { changesIn, noteChangedIds } from "./changes";
import { RouteLoader } from "./load-routes";
import { loadPolicy } from "./policy";
import { rowsInPortions } from "./portions";
import type { Issuer, Key, Route, Server, Target, User } from "./records";
import { Snapshot } from "./snapshot";
import type { Transaction } from "./writer";

type Records<Item> = ReadonlyMap<string, Item>;
type Order<Item> = (a: Item, b: Item) => number;

interface Loading {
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
async function reread<Row, Item extends { id: string }>(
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

function by<Field extends string>(field: Field): Order<Record<Field, string>> {
  return (a, b) => (a[field] < b[field] ? -1 : Number(a[field] > b[field]));
}

const byId = by("id");
const oldestFirst: Order<Key> = (a, b) => a.createdAt.getTime() - b.createdAt.getTime() || byId(a, b);

function idsOf(links: Array<{ routeId: string }>): Set<string> {
  return new Set(links.map(({ routeId }) => routeId));
}

function loadServers({ database, vault, before, changed }: Loading): Promise<Records<Server>> {
  return reread(before?.servers, {
    ids: changed?.server,
    find: (query) => database.server.findMany(query),
    toRecord(row, old) {
      const target = JSON.parse(vault.unseal(row.target, row.id)) as Target;
      // The tokens to redact are remembered by the target, so an edit of something else must leave it the same object.
      return {
        ...row,
        tags: row.tags ? row.tags.split(" ") : [],
        target: isDeepStrictEqual(old?.target, target) ? old!.target : target,
      } as Server;
    },
    order: by("name"),
  });
}

function loadRoutes({ database, before, changed }: Loading): Promise<Records<Route>> {
  const loader = new RouteLoader(database, changed);
  return reread(before?.routes, {
    ids: loader.ids,
    find: (query) => database.route.findMany(query),
    toRecord: (row, old) => loader.complete(row, old),
    order: by("slug"),
  });
}

function loadUsers({ database, before, changed }: Loading): Promise<Records<User>> {
  const select = { id: true, email: true, role: true, enabled: true, createdAt: true, routes: true } as const;
  return reread(before?.users, {
    ids: changed?.user,
    find: (query) => database.user.findMany({ ...query, select }),
    toRecord: ({ routes, ...row }) => ({ ...row, role: role.parse(row.role), routeIds: idsOf(routes) }),
  });
}

function loadKeys({ database, before, changed }: Loading, users: Records<User>): Promise<Records<Key>> {
  // A key carries its owner's address.
  const hasNewAddress = changesIn(before?.users ?? users, users).some(
    (user) => user.before && user.after && user.before.email !== user.after.email,
  );
  return reread(before?.keys, {
    ids: hasNewAddress ? undefined : changed?.key,
    find: (query) => database.key.findMany({ ...query, include: { routes: true } }),
    toRecord({ routes, ...row }): Key {
      const [scopes, owner] = [splitScopes(row.scopes), users.get(row.ownerId ?? "")];
      const id = callerId("key", row.id);
      return {
        ...row,
        scopes,
        secretHash: Buffer.from(row.secretHash, "hex"),
        routeIds: idsOf(routes),
        caller: { kind: "key", id, name: row.name, scopes, userId: owner?.id, email: owner?.email },
      };
    },
    order: oldestFirst,
  });
}

function loadIssuers({ database, vault, before, changed }: Loading): Promise<Records<Issuer>> {
  return reread(before?.issuers, {
    ids: changed?.issuer,
    find: (query) => database.issuer.findMany({ ...query, include: { routes: true } }),
    toRecord: ({ routes, ...row }) => ({
      ...row,
      settings: JSON.parse(vault.unseal(row.settings, row.id)) as Issuer["settings"],
      routeIds: idsOf(routes),
    }),
    order: by("name"),
  });
}

/** Reads the rows that have `changed` since `before`, or without it all rows. */
export async function loadSnapshot(
  database: Transaction,
  vault: Vault,
  before?: Snapshot,
  changed?: ChangedRows,
): Promise<Snapshot> {
  const loading = { database, vault, before, changed };
  const users = await loadUsers(loading);
  const policy = before && changed?.setting.size === 0 ? before.policy : await loadPolicy(database, vault);
  const contents = {
    servers: await loadServers(loading),
    routes: await loadRoutes(loading),
    keys: await loadKeys(loading, users),
    users,
    issuers: await loadIssuers(loading),
    policy: before && isDeepStrictEqual(before.policy, policy) ? before.policy : policy,
  };
  const isSame = Object.entries(contents).every(([name, part]) => before?.[name as keyof typeof contents] === part);
  return before && isSame ? before : new Snapshot(contents);
}
