import { isDeepStrictEqual } from "node:util";
import { callerId } from "@/lib/contracts/caller-id";
import { splitScopes } from "@/lib/contracts/scopes";
import type { Vault } from "@/lib/store/vault";
import type { ChangedRows } from "./changed-rows";
import { changesIn } from "./changes";
import { loadGroups, loadUsers } from "./load-people";
import { RouteLoader } from "./load-routes";
import { loadPolicy } from "./policy";
import type { ApiToken, Issuer, Key, PersonalValues, Route, Server, Target, User } from "./records";
import { by, idsOf, reread, type Loading, type Order, type Records } from "./reread";
import { withinCap } from "./scope-caps";
import { Snapshot } from "./snapshot";
import type { Transaction } from "./writer";

const byId = by("id");
const oldestFirst: Order<Key> = (a, b) => a.createdAt.getTime() - b.createdAt.getTime() || byId(a, b);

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

function loadKeys({ database, before, changed }: Loading, users: Records<User>): Promise<Records<Key>> {
  // A key carries its owner's address and cap.
  const owners = changesIn(before?.users ?? users, users).filter(
    ({ before: was, after: is }) =>
      was && is && (was.email !== is.email || !isDeepStrictEqual(was.scopeCap, is.scopeCap)),
  );
  const ownerIds = new Set<string | null>(owners.map(({ id }) => id));
  const theirs = ownerIds.size > 0 ? [...before!.keys.values()].filter(({ ownerId }) => ownerIds.has(ownerId)) : [];
  return reread(before?.keys, {
    ids: changed && new Set([...changed.key, ...theirs.map(({ id }) => id)]),
    find: (query) => database.key.findMany({ ...query, include: { routes: true } }),
    toRecord({ routes, ...row }): Key {
      const [scopes, owner] = [splitScopes(row.scopes), users.get(row.ownerId ?? "")];
      const id = callerId("key", row.id);
      return {
        ...row,
        scopes,
        secretHash: Buffer.from(row.secretHash, "hex"),
        routeIds: idsOf(routes),
        caller: {
          kind: "key",
          id,
          name: row.name,
          scopes: withinCap(scopes, owner),
          userId: owner?.id,
          email: owner?.email,
        },
      };
    },
    order: oldestFirst,
  });
}

function loadPersonalValues({ database, vault, before, changed }: Loading): Promise<Records<PersonalValues>> {
  return reread(before?.personalValues, {
    ids: changed?.values,
    find: (query) => database.personalValues.findMany(query),
    toRecord: ({ id, serverId, content, updatedAt }) => ({
      id,
      serverId,
      holder: id.slice(serverId.length + 1),
      updatedAt,
      ...(JSON.parse(vault.unseal(content, id)) as Pick<PersonalValues, "origin" | "values">),
    }),
  });
}

function loadApiTokens({ database, before, changed }: Loading): Promise<Records<ApiToken>> {
  return reread(before?.apiTokens, {
    ids: changed?.["api-token"],
    find: (query) => database.apiToken.findMany({ ...query, omit: { lastUsedAt: true } }),
    toRecord: (row) => ({ ...row, secretHash: Buffer.from(row.secretHash, "hex") }) as ApiToken,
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
  const groups = await loadGroups(loading);
  const users = await loadUsers(loading, groups);
  const policy = before && changed?.setting.size === 0 ? before.policy : await loadPolicy(database, vault);
  const contents = {
    servers: await loadServers(loading),
    routes: await loadRoutes(loading),
    keys: await loadKeys(loading, users),
    users,
    groups,
    personalValues: await loadPersonalValues(loading),
    apiTokens: await loadApiTokens(loading),
    issuers: await loadIssuers(loading),
    policy: before && isDeepStrictEqual(before.policy, policy) ? before.policy : policy,
  };
  const isSame = Object.entries(contents).every(([name, part]) => before?.[name as keyof typeof contents] === part);
  return before && isSame ? before : new Snapshot(contents);
}
