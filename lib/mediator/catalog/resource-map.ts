import { appUriOf } from "@/lib/protocol/apps";
import { keyOf, LISTS, type Lists } from "@/lib/protocol/catalog";
import type { JsonObject } from "@/lib/protocol/json";
import type { Server } from "@/lib/inventory/records";

export interface ResourceTarget {
  server: Server;
  uri: string;
}

interface Claims {
  server: Server;
  uris: Set<string>;
  /** Of each template, the text between its variables. */
  templates: string[][];
}

interface Index {
  byName: Map<string, Claims>;
  /** For each listed URI, the first server that lists it. */
  owners: Map<string, Server>;
  withTemplates: Claims[];
}

type Source = { server: Server; lists: Lists };
type ResourceKind = "resources" | "resourceTemplates";

const SCHEME = /^[A-Za-z][A-Za-z0-9+.-]*:(?:\/\/)?/;
const TAGGED = /^((?:[A-Za-z][A-Za-z0-9+.-]*:(?:\/\/)?)?)fleet--([a-z0-9-]+)\/(.*)$/s;

export function schemeOf(uri: string): string {
  return SCHEME.exec(uri)?.[0] ?? "";
}

export function tagged(server: Server, uri: string): string {
  return `${schemeOf(uri)}fleet--${server.name}/${uri.slice(schemeOf(uri).length)}`;
}

function claimsOf(server: Server, { tools, resources, resourceTemplates }: Lists): Claims {
  const templates = resourceTemplates.map((template) => keyOf("resourceTemplates", template));
  const listed = resources.map((resource) => keyOf("resources", resource));
  const uris = new Set([...listed, ...templates, ...tools.flatMap((tool) => appUriOf(tool) ?? [])]);
  return { server, uris, templates: templates.map((template) => template.split(/\{[^{}]*\}/)) };
}

/** Looks for the fixed parts in order. A regular expression would backtrack for seconds on a crafted URI. */
function fits(literals: string[], uri: string): boolean {
  const [first = "", last = ""] = [literals[0], literals.at(-1)];
  if (literals.length === 1 || !uri.startsWith(first) || !uri.endsWith(last)) return false;
  let at = first.length;
  for (const literal of literals.slice(1, -1)) {
    const found = uri.indexOf(literal, at);
    if (found < 0) return false;
    at = found + literal.length;
  }
  return at <= uri.length - last.length;
}

function matches({ templates }: Claims, uri: string): boolean {
  return templates.some((literals) => fits(literals, uri));
}

function indexOf(sources: Source[]): Index {
  const all = sources.map(({ server, lists }) => claimsOf(server, lists));
  const owners = new Map<string, Server>();
  for (const { server, uris } of all) for (const uri of uris) if (!owners.has(uri)) owners.set(uri, server);
  return {
    byName: new Map(all.map((claims) => [claims.server.name, claims])),
    owners,
    withTemplates: all.filter(({ templates }) => templates.length > 0),
  };
}

/**
 * Which server of a route a URI belongs to. URIs stay as they are unless two servers claim one: then the later
 * server's gets its name after the scheme, as in `ui://fleet--maps/view`, so that clients still know its kind.
 */
export class ResourceMap {
  #index: Index | undefined;
  readonly #exposed: Partial<Record<ResourceKind, JsonObject[][]>> = {};

  constructor(private readonly sources: Source[]) {}

  /** With one server there is nothing to tell apart. */
  get isTrivial(): boolean {
    return this.sources.length <= 1;
  }

  holdsFor(sources: Source[]): boolean {
    const isSame = ({ server, lists }: Source, at: number): boolean =>
      server === this.sources[at]!.server && lists === this.sources[at]!.lists;
    return sources.length === this.sources.length && sources.every(isSame);
  }

  /** The list as clients see it, in one part for each server that has any. */
  exposed(kind: ResourceKind): JsonObject[][] {
    return (this.#exposed[kind] ??= this.sources
      .filter(({ lists }) => lists[kind].length > 0)
      .map(({ server, lists }) => {
        const uris = lists[kind].map((one) => this.expose(server, keyOf(kind, one)));
        const isAsGiven = lists[kind].every((one, at) => keyOf(kind, one) === uris[at]);
        return isAsGiven ? lists[kind] : lists[kind].map((one, at) => ({ ...one, [LISTS[kind].key]: uris[at] }));
      }));
  }

  expose(server: Server, uri: string): string {
    const own = this.isTrivial ? undefined : this.#indexed.byName.get(server.name);
    if (own?.server !== server) return uri;
    const isClash = (own.uris.has(uri) || matches(own, uri)) && this.#ownerOf(uri) !== server;
    return isClash || this.untag(uri) ? tagged(server, uri) : uri;
  }

  resolve(uri: string): ResourceTarget | undefined {
    if (this.isTrivial) return this.sources[0] && { server: this.sources[0].server, uri };
    const server = this.#ownerOf(uri);
    return this.untag(uri) ?? (server && { server, uri });
  }

  /** For a URI that nobody lists: the servers that use its scheme. */
  likelyOwners(uri: string): Server[] {
    const scheme = schemeOf(uri);
    return [...this.#indexed.byName.values()]
      .filter(({ uris }) => [...uris].some((one) => schemeOf(one) === scheme))
      .map(({ server }) => server);
  }

  get #indexed(): Index {
    return (this.#index ??= indexOf(this.sources));
  }

  #ownerOf(uri: string): Server | undefined {
    const { owners, withTemplates } = this.#indexed;
    return owners.get(uri) ?? withTemplates.find((claims) => matches(claims, uri))?.server;
  }

  untag(uri: string): ResourceTarget | undefined {
    if (this.isTrivial) return undefined;
    const [, scheme, name, rest] = TAGGED.exec(uri) ?? [];
    const server = name && this.#indexed.byName.get(name)?.server;
    return server ? { server, uri: `${scheme}${rest}` } : undefined;
  }
}
