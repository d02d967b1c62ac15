import type { Peer } from "@/lib/protocol/exchange";
import { stringOf, type JsonObject } from "@/lib/protocol/json";
import { isWithin } from "@/lib/protocol/uris";

export type UpdateListener = (params: JsonObject) => void;

/** Which sessions follow which resources on one connection. The server sees each resource subscribed once. */
export class Subscriptions {
  readonly #byUri = new Map<string, Map<Peer, UpdateListener>>();

  get uris(): string[] {
    return [...this.#byUri.keys()];
  }

  /** An abandoned session's subscription is no reason to keep a process. */
  get hasListener(): boolean {
    return [...this.#byUri.values()].some((peers) => [...peers.keys()].some((peer) => peer.listening));
  }

  has(uri: string): boolean {
    return this.#byUri.has(uri);
  }

  add(uri: string, peer: Peer, listener: UpdateListener): void {
    this.#byUri.set(uri, (this.#byUri.get(uri) ?? new Map<Peer, UpdateListener>()).set(peer, listener));
  }

  /** Says whether that was the resource's last subscriber. */
  remove(uri: string, peer: Peer): boolean {
    const peers = this.#byUri.get(uri);
    return Boolean(peers?.delete(peer) && peers.size === 0 && this.#byUri.delete(uri));
  }

  deliver(params: JsonObject): void {
    const updated = stringOf(params.uri) ?? "";
    const listeners = new Map<Peer, UpdateListener>();
    for (const [uri, peers] of this.#byUri) {
      if (isWithin(updated, uri)) for (const [peer, listener] of peers) listeners.set(peer, listener);
    }
    for (const listener of listeners.values()) listener(params);
  }
}
