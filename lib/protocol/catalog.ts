import type { Feature } from "./capabilities";
import { objectOf, type JsonObject } from "./json";
import type { Era } from "./revisions";

/** The four lists, each under the field that its result uses. */
export const LISTS = {
  tools: { method: "tools/list", capability: "tools", key: "name" },
  prompts: { method: "prompts/list", capability: "prompts", key: "name" },
  resources: { method: "resources/list", capability: "resources", key: "uri" },
  resourceTemplates: { method: "resources/templates/list", capability: "resources", key: "uriTemplate" },
} as const;

export type ListKind = keyof typeof LISTS;
export const LIST_KINDS = Object.keys(LISTS) as ListKind[];

/** Definitions exactly as the server gave them. Each is known to have its list's key as a string. */
export type Lists = Record<ListKind, JsonObject[]>;

export const EMPTY_LISTS: Lists = { tools: [], prompts: [], resources: [], resourceTemplates: [] };

export const CHANGE_TOPICS = ["tools", "prompts", "resources"] as const;
export type ChangeTopic = (typeof CHANGE_TOPICS)[number];

export function listChangedMethod(topic: ChangeTopic): string {
  return `notifications/${topic}/list_changed`;
}

export function changeTopicOf(method: string): ChangeTopic | undefined {
  return CHANGE_TOPICS.find((topic) => listChangedMethod(topic) === method);
}

export function keyOf(kind: ListKind, definition: JsonObject): string {
  return definition[LISTS[kind].key] as string;
}

/** What a tool does to the world, as far as its annotations say. */
export function effectOf({ annotations }: JsonObject): "read-only" | "destructive" | null {
  const { readOnlyHint, destructiveHint } = objectOf(annotations);
  return readOnlyHint === true ? "read-only" : destructiveHint === true ? "destructive" : null;
}

export function mapLists(make: (kind: ListKind) => JsonObject[]): Lists {
  return Object.fromEntries(LIST_KINDS.map((kind) => [kind, make(kind)])) as Lists;
}

/** What a server says about itself when a connection opens, and how it was reached. */
export interface Greeting {
  /** `local` is for tools that the gateway runs itself. */
  transport: "stdio" | "http" | "sse" | "local";
  era: Era;
  revision: string;
  serverInfo: JsonObject;
  capabilities: JsonObject;
  instructions?: string;
}

export interface Catalog extends Greeting {
  lists: Lists;
  /** By `<kind>:<key>`: the client features without which the server does not list an entry. */
  needs: Record<string, Feature[]>;
  /** By `<kind>:<key>`: entries that the server lists only to a client that declares nothing. */
  plainOnly: string[];
  /** If the server is a route of a gateway like this one: the ids of the servers behind it. */
  reaches: string[];
}

const listsByFeatures = new WeakMap<Catalog, Map<string, Lists>>();

/** What the server would list to a client with these features. Equal arguments give the same object. */
export function listsFor(catalog: Catalog, features: readonly Feature[]): Lists {
  if (Object.keys(catalog.needs).length + catalog.plainOnly.length === 0) return catalog.lists;
  const known = listsByFeatures.get(catalog) ?? new Map<string, Lists>();
  listsByFeatures.set(catalog, known);

  const isListed = (entry: string): boolean =>
    catalog.plainOnly.includes(entry)
      ? features.length === 0
      : (catalog.needs[entry] ?? []).every((feature) => features.includes(feature));
  const lists =
    known.get(features.join()) ??
    mapLists((kind) => catalog.lists[kind].filter((definition) => isListed(`${kind}:${keyOf(kind, definition)}`)));
  known.set(features.join(), lists);
  return lists;
}
