import { LIMITS } from "@/lib/contracts/limits";
import { declare, type ClientProfile } from "@/lib/protocol/capabilities";
import type { Caller, Peer } from "@/lib/protocol/exchange";
import { GATEWAY_INFO } from "@/lib/protocol/identity";
import { without } from "@/lib/protocol/json";
import { forwardHeadersOf, type Server } from "@/lib/inventory/records";
import type { Own } from "../auth/own-credentials";
import { featuresFor } from "../catalog/read-catalog";
import { Connection } from "./connection";
import type { ConnectionHost, Owner } from "./connection-host";

const SHARED = "shared";

export function gatewayOwner(server: Server, name: string): Owner {
  const introduction = { clientInfo: GATEWAY_INFO, capabilities: declare(featuresFor(server)) };
  return { id: SHARED, name, isShared: true, introduction };
}

/** The connections to one server, divided as its `isolation` says. */
export class ServerPool {
  /** By owner, then by credentials, by window and by the capabilities that were declared to the server. */
  readonly #owners = new Map<string, Map<string, Connection>>();

  /** For the requests on which a client cannot be asked which window it is. */
  readonly #lastWorkspaces = new WeakMap<Peer, string>();

  constructor(
    private readonly server: Server,
    private readonly host: ConnectionHost,
  ) {}

  get connections(): Connection[] {
    return [...this.#owners.values()].flatMap((variants) => [...variants.values()]);
  }

  find(peer: Peer, profile: ClientProfile): Connection | undefined {
    const own = this.host.ownCredentials.of(this.server, peer.caller);
    return this.#owners.get(this.#ownerId(peer))?.get(this.#variant(peer, profile, own));
  }

  /** `caller` is the session's as it was when the request came, with that request's headers. */
  obtain(peer: Peer, profile: ClientProfile, workspace?: string, caller: Caller = peer.caller): Connection {
    if (workspace !== undefined) this.#lastWorkspaces.set(peer, workspace);
    const own = this.host.ownCredentials.of(this.server, caller);
    const variant = this.#variant(peer, profile, own);
    return this.#owners.get(this.#ownerId(peer))?.get(variant) ?? this.#add(peer, profile, variant, own);
  }

  /** No call would find them again, but a process must not live on with a value that was taken away. */
  closeOutdated(): void {
    for (const connection of this.connections) {
      const { caller, own } = connection.owner;
      if (caller && own?.held !== this.host.ownCredentials.of(this.server, caller)?.held)
        void this.remove(connection, "The caller's values changed.");
    }
  }

  ofOwner(ownerId: string): Connection[] {
    return [...(this.#owners.get(ownerId)?.values() ?? [])];
  }

  usedBy(peer: Peer): Connection[] {
    return this.ofOwner(this.#ownerId(peer)).filter((connection) => connection.audience.has(peer));
  }

  remove(connection: Connection, reason: string): Promise<void> {
    const variants = this.#owners.get(connection.owner.id);
    for (const [variant, one] of variants ?? []) if (one === connection) variants?.delete(variant);
    if (variants?.size === 0) this.#owners.delete(connection.owner.id);
    const closing = connection.close(reason);
    this.host.closed();
    return closing;
  }

  /** Closes a connection that is still wanted. `cause` follows "was closed". */
  evict(connection: Connection, cause: string): Promise<void> {
    connection.reportClosing(cause);
    return this.remove(connection, `It was closed ${cause}.`);
  }

  /** Closes what has been idle for too long, and reopens what a subscriber is waiting on. */
  closeIdle(now: number): void {
    for (const connection of this.connections) {
      if (connection.runningCalls > 0) continue;
      if (connection.subscriptions.hasListener) void connection.open();
      else if (now - connection.lastUsedAt >= this.server.idleMs)
        void this.evict(connection, `after ${this.server.idleMs / 1000} idle seconds`);
    }
  }

  #ownerId(peer: Peer): string {
    const { isolation } = this.server;
    return isolation === "caller" ? peer.caller.id : isolation === "session" ? peer.id : SHARED;
  }

  /** An older server is told the client's capabilities once, so clients that differ in them cannot share it. */
  #variant(peer: Peer, profile: ClientProfile, own: Own | undefined): string {
    const { isolation } = this.server;
    const declared = isolation === "shared" || this.host.catalog()?.era === "modern" ? "" : profile.key;
    const variant = isolation === "session" ? (this.#lastWorkspaces.get(peer) ?? "") + declared : declared;
    return own ? own.key + variant : variant;
  }

  #add(peer: Peer, profile: ClientProfile, variant: string, own: Own | undefined): Connection {
    const { isolation, forwardRoots } = this.server;
    const capabilities = forwardRoots ? profile.declared : without(profile.declared, "roots");
    const owner: Owner =
      isolation === "shared"
        ? { ...gatewayOwner(this.server, "Everyone"), own }
        : {
            id: this.#ownerId(peer),
            name: peer.caller.name,
            isShared: false,
            caller: peer.caller,
            own,
            introduction: { clientInfo: peer.clientInfo, capabilities },
          };

    const siblings = this.ofOwner(owner.id);
    // Many people may stand behind one key, or behind none, and differ only in their headers.
    const most = forwardHeadersOf(this.server.target)
      ? LIMITS.forwardingConnectionsPerCallerAndServer
      : LIMITS.connectionsPerCallerAndServer;
    if (siblings.length >= most) {
      const [oldest] = siblings
        .filter(({ runningCalls }) => runningCalls === 0)
        .sort((a, b) => a.lastUsedAt - b.lastUsedAt);
      if (oldest) void this.evict(oldest, "because its caller has too many connections");
    }
    const connection = new Connection(this.server, owner, this.host);
    const variants = this.#owners.get(owner.id) ?? new Map<string, Connection>();
    this.#owners.set(owner.id, variants.set(variant, connection));
    return connection;
  }
}
