import { LRUCache } from "lru-cache";
import { ErrorCode, failure } from "@/lib/protocol/errors";
import type { Peer } from "@/lib/protocol/exchange";
import { stringOf, type JsonObject } from "@/lib/protocol/json";
import type { Failure, Outcome } from "@/lib/protocol/messages";
import type { Server } from "@/lib/inventory/records";
import { invalidParams, resolvedTo, type Call, type Forward } from "./call";
import { rewriteMentions } from "./catalog/mentions";
import type { RouteCatalog } from "./catalog/route-catalog";
import type { ResourceTarget } from "./catalog/resource-map";
import { skillSources } from "./catalog/skill-sources";

export const NEEDS_URI = invalidParams('"uri" must be a string.');

export function resourceNotFound(uri: string): Failure {
  return failure(ErrorCode.resourceNotFound, `Resource not found: ${uri}`, { uri });
}

const DEEPEST_SKILL = 16;

function serverIdCache(): LRUCache<string, string> {
  return new LRUCache({ max: 50_000, maxSize: 2 ** 23, sizeCalculation: (_id, key) => key.length });
}

/** Routes resource requests, including those for URIs that a server has only mentioned in a result. */
export class Resources {
  readonly #mentionedBy = serverIdCache();
  /** By the URI of a skill's folder, since most servers list none of its files. */
  #skillFolders: LRUCache<string, string> | undefined;

  noteSkill({ context: { peer } }: Call, server: Server, folder: string): void {
    (this.#skillFolders ??= serverIdCache()).set(`${peer.caller.id} ${peer.routeId} ${folder}`, server.id);
  }

  /** Whether the call has read a file of a skill. */
  readsSkill({ method, params, notes, routeCatalog, context }: Call): boolean {
    const server = notes.target?.server;
    if (method !== "resources/read" || !skillSources(routeCatalog.sources).some((one) => one.server === server))
      return false;
    const uri = String(params.uri);
    return uri.startsWith("skill://") || this.#ownerOfSkill(routeCatalog, context.peer, uri) === server;
  }

  /** The servers that may have the resource, the likeliest first. */
  locate(routeCatalog: RouteCatalog, peer: Peer, uri: string): ResourceTarget[] {
    if (routeCatalog.passThrough) return [{ server: routeCatalog.passThrough.server, uri }];
    const { resources, sources } = routeCatalog;
    const ofSkill = this.#ownerOfSkill(routeCatalog, peer, uri);
    const claimed = resources.untag(uri) ?? (ofSkill ? { server: ofSkill, uri } : resources.resolve(uri));
    if (claimed) return [claimed];
    const mentioner = this.#mentionedBy.get(`${peer.caller.id} ${uri}`);
    const server = sources.find((source) => source.server.id === mentioner)?.server;
    const withSkills = uri.startsWith("skill://") ? skillSources(sources).map((source) => source.server) : [];
    return [...new Set(server ? [server] : [...withSkills, ...resources.likelyOwners(uri)])].map((one) => ({
      server: one,
      uri,
    }));
  }

  async read(call: Call, forward: Forward): Promise<Outcome> {
    const uri = stringOf(call.params.uri);
    if (uri === undefined) return NEEDS_URI;
    let outcome: Outcome = resourceNotFound(uri);
    for (const target of this.locate(call.routeCatalog, call.context.peer, uri)) {
      const params = { ...call.params, uri: target.uri };
      outcome = await forward(resolvedTo(call, { server: target.server, ownName: target.uri }, params));
      if (outcome.result) break;
    }
    return outcome;
  }

  /** A server's result with its URIs as the client must see them. */
  expose({ method, params, notes, routeCatalog, context }: Call, server: Server, result: JsonObject): JsonObject {
    if (routeCatalog.resources.isTrivial) return result;
    return rewriteMentions(result, (uri) => {
      if (method === "resources/read" && uri === notes.target?.ownName) return String(params.uri);
      if (!routeCatalog.resources.resolve(uri)) this.#mentionedBy.set(`${context.peer.caller.id} ${uri}`, server.id);
      return routeCatalog.resources.expose(server, uri);
    });
  }

  #ownerOfSkill({ sources }: RouteCatalog, { caller, routeId }: Peer, uri: string): Server | undefined {
    if (!this.#skillFolders) return undefined;
    const parts = uri.slice(0, 4096).split("/", DEEPEST_SKILL);
    for (let depth = parts.length; depth > 0; depth--) {
      const id = this.#skillFolders.get(`${caller.id} ${routeId} ${parts.slice(0, depth).join("/")}`);
      if (id) return sources.find(({ server }) => server.id === id)?.server;
    }
    return undefined;
  }
}
