// What differs between two snapshots, and who is told of it.
import type { Topic } from "@/lib/contracts/activity";
import type { ApiToken, Group, Issuer, Key, PersonalValues, Route, Server, User } from "./records";
import type { Snapshot } from "./snapshot";

/** A new record has no `before`, and a deleted one no `after`. */
export interface Change<Item> {
  id: string;
  before?: Item;
  after?: Item;
}

export interface Changes {
  servers: Array<Change<Server>>;
  routes: Array<Change<Route>>;
  keys: Array<Change<Key>>;
  users: Array<Change<User>>;
  groups: Array<Change<Group>>;
  personalValues: Array<Change<PersonalValues>>;
  apiTokens: Array<Change<ApiToken>>;
  issuers: Array<Change<Issuer>>;
  policy: boolean;
}

type Records<Item> = ReadonlyMap<string, Item>;

/** Only the last step is kept, and only by id, so that no snapshot keeps an older one alive. */
const lastSteps = new WeakMap<Records<unknown>, { from: WeakRef<Records<unknown>>; ids: string[] }>();

/** Saves `changesIn` from looking at the other records. */
export function noteChangedIds<Item>(before: Records<Item>, after: Records<Item>, ids: string[]): void {
  lastSteps.set(after, { from: new WeakRef(before), ids });
}

/** Unchanged records are the same objects, so none is compared in depth. */
export function changesIn<Item>(before: Records<Item>, after: Records<Item>): Array<Change<Item>> {
  if (before === after) return [];
  const step = lastSteps.get(after);
  const ids = step?.from.deref() === before ? step.ids : [...new Set([...before.keys(), ...after.keys()])];
  return ids
    .filter((id) => before.get(id) !== after.get(id))
    .map((id) => ({ id, before: before.get(id), after: after.get(id) }));
}

export function changesBetween(before: Snapshot, after: Snapshot): Changes {
  return {
    servers: changesIn(before.servers, after.servers),
    routes: changesIn(before.routes, after.routes),
    keys: changesIn(before.keys, after.keys),
    users: changesIn(before.users, after.users),
    groups: changesIn(before.groups, after.groups),
    personalValues: changesIn(before.personalValues, after.personalValues),
    apiTokens: changesIn(before.apiTokens, after.apiTokens),
    issuers: changesIn(before.issuers, after.issuers),
    policy: before.policy !== after.policy,
  };
}

/** Whether somebody who could use a route may have lost it. */
export function mayEndAccess({ routes, keys, users, issuers, policy }: Changes): boolean {
  return policy || [routes, keys, users, issuers].some((changes) => changes.some(({ before }) => before));
}

export function topicsOf(changes: Changes): Topic[] {
  const { servers, routes, keys, users, groups, personalValues, apiTokens, issuers, policy } = changes;
  // Keys, users, groups and issuers show their routes by slug.
  const isRenamed = routes.some(({ before, after }) => before && after && before.slug !== after.slug);
  // Which routes and tools a caller sees goes by their key, user or issuer.
  const isCallerEdited =
    keys.some(({ before, after }) => before && after) || users.some(({ before }) => before) || issuers.length > 0;
  const mayListsDiffer = servers.length > 0 || routes.length > 0 || isCallerEdited;
  const topics: Array<[Topic, boolean]> = [
    ["servers", mayListsDiffer],
    ["routes", mayListsDiffer],
    ["keys", keys.length > 0 || isRenamed],
    ["users", users.length > 0 || isRenamed],
    ["groups", groups.length > 0 || isRenamed],
    ["accounts", personalValues.length > 0],
    ["api-tokens", apiTokens.length > 0],
    ["issuers", issuers.length > 0 || isRenamed],
    ["settings", policy],
  ];
  return topics.filter(([, isDue]) => isDue).map(([topic]) => topic);
}
