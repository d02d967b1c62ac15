import { LIMITS } from "@/lib/contracts/limits";
import { ErrorCode, failure } from "@/lib/protocol/errors";
import type { CallContext, Peer } from "@/lib/protocol/exchange";
import { stringOf } from "@/lib/protocol/json";
import type { Outcome } from "@/lib/protocol/messages";
import { Connection } from "@/lib/upstream/connections/connection";
import type { RunningServers } from "@/lib/upstream/supervisor";
import type { Call } from "./call";
import { connectionTo } from "./connection-to";
import type { RouteCatalog } from "./catalog/route-catalog";
import type { ResourceTarget } from "./catalog/resource-map";
import { NEEDS_URI, resourceNotFound, type Resources } from "./resources";

/** Where a subscription is held now. Undefined while it waits to be put in place again. */
type Placement = { connection: Connection; ownUri: string } | undefined;

const TOO_LONG = failure(
  ErrorCode.limitExceeded,
  `A subscribed URI is limited to ${LIMITS.subscribedUriChars} characters.`,
);
const TOO_MANY = failure(
  ErrorCode.limitExceeded,
  `A session may have at most ${LIMITS.subscriptionsPerSession} subscriptions.`,
);

/** The resources that each session follows. They outlast connections, edits of a server, and restarts. */
export class Subscriptions {
  readonly #ofPeer = new WeakMap<Peer, Map<string, Placement>>();

  constructor(
    private readonly supervisor: RunningServers,
    private readonly resources: Resources,
  ) {}

  urisOf(peer: Peer): string[] {
    return [...(this.#ofPeer.get(peer)?.keys() ?? [])];
  }

  restore(peer: Peer, uris: string[]): void {
    if (uris.length > 0) this.#ofPeer.set(peer, new Map(uris.map((uri) => [uri, undefined])));
  }

  async subscribe(call: Call): Promise<Outcome> {
    const { routeCatalog, context } = call;
    const uri = stringOf(call.params.uri);
    if (uri === undefined) return NEEDS_URI;
    const held = this.#ofPeer.get(context.peer) ?? new Map<string, Placement>();
    this.#ofPeer.set(context.peer, held);
    if (held.size >= LIMITS.subscriptionsPerSession) return TOO_MANY;
    if (uri.length > LIMITS.subscribedUriChars) return TOO_LONG;
    const [target] = this.resources.locate(routeCatalog, context.peer, uri);
    if (!target) return resourceNotFound(uri);
    call.notes.target = { server: target.server, ownName: target.uri };
    const wasHeld = held.has(uri);
    const outcome = await this.#place(routeCatalog, context.peer, held, uri, target, context);
    if (outcome.error && !wasHeld) held.delete(uri);
    return outcome;
  }

  async unsubscribe({ params, context: { peer } }: Call): Promise<Outcome> {
    const uri = stringOf(params.uri);
    if (uri === undefined) return NEEDS_URI;
    const placement = this.#ofPeer.get(peer)?.get(uri);
    this.#ofPeer.get(peer)?.delete(uri);
    await placement?.connection.unsubscribe(placement.ownUri, peer);
    return { result: {} };
  }

  /** Moves each subscription to the connection that should hold it now. */
  reconcile(routeCatalog: RouteCatalog, peer: Peer): void {
    const held = this.#ofPeer.get(peer) ?? new Map<string, Placement>();
    for (const [uri, placement] of held) {
      const [target] = this.resources.locate(routeCatalog, peer, uri);
      const due = target && this.supervisor.get(target.server.id)?.pool.find(peer, peer.profile);
      if (placement && placement.connection === due) continue;
      held.set(uri, undefined);
      void placement?.connection.unsubscribe(placement.ownUri, peer);
      const isUsable = target && this.supervisor.get(target.server.id)?.status === "ready";
      if (isUsable && peer.listening) void this.#place(routeCatalog, peer, held, uri, target);
    }
  }

  async #place(
    routeCatalog: RouteCatalog,
    peer: Peer,
    held: Map<string, Placement>,
    uri: string,
    target: ResourceTarget,
    context?: CallContext,
  ): Promise<Outcome> {
    const connection = connectionTo(this.supervisor, target.server, peer, peer.profile);
    if (!(connection instanceof Connection)) return connection;
    const placement = { connection, ownUri: target.uri };
    held.set(uri, placement);
    const outcome = await connection.subscribe(
      target.uri,
      peer,
      (params) => {
        const updated = routeCatalog.resources.expose(target.server, stringOf(params.uri) ?? target.uri);
        peer.notify("notifications/resources/updated", { ...params, uri: updated });
      },
      context,
    );
    // The client may have unsubscribed while the server was being asked.
    if (!held.has(uri)) await connection.unsubscribe(target.uri, peer);
    else if (outcome.error && held.get(uri) === placement) held.set(uri, undefined);
    return outcome;
  }
}
