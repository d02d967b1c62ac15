import { CHANGE_TOPICS, listChangedMethod } from "@/lib/protocol/catalog";
import type { Peer } from "@/lib/protocol/exchange";
import type { InventoryReader } from "@/lib/inventory/inventory";
import type { EventBus } from "@/lib/store/event-bus";
import type { RunningServers } from "@/lib/upstream/supervisor";
import { mapInSlices } from "@/lib/workers/slices";
import type { Listing } from "./catalog/listing";
import type { RouteCatalogs } from "./catalog/route-catalogs";
import type { Subscriptions } from "./subscriptions";

const GATHER_MS = 25;

/** Brings sessions up to date after a change: tells them which lists differ, and moves their subscriptions. */
export class ChangeNotifier {
  /** Null for a session that may have missed anything. */
  readonly #known = new Map<Peer, Listing | null>();
  #isDue = false;

  constructor(
    private readonly inventory: InventoryReader,
    private readonly supervisor: RunningServers,
    private readonly routeCatalogs: RouteCatalogs,
    private readonly subscriptions: Subscriptions,
    events: EventBus,
  ) {
    events.subscribe((topic) => {
      if (this.#isDue || (topic !== "catalogs" && topic !== "servers")) return;
      this.#isDue = true;
      setTimeout(() => {
        this.#isDue = false;
        void mapInSlices([...this.#known.keys()], (peer) => peer.listening && this.update(peer));
      }, GATHER_MS).unref();
    });
  }

  /** A session from before a restart may have missed anything, so it is told that all lists changed. */
  add(peer: Peer, isRestored: boolean): void {
    const route = this.inventory.snapshot.routes.get(peer.routeId);
    this.#known.set(peer, route && !isRestored ? this.routeCatalogs.forPeer(route, peer, peer.profile).listing : null);
  }

  remove(peer: Peer): void {
    this.#known.delete(peer);
  }

  update(peer: Peer): void {
    const [known, route] = [this.#known.get(peer), this.inventory.snapshot.routes.get(peer.routeId)];
    if (known === undefined || !route) return;
    const routeCatalog = this.routeCatalogs.forPeer(route, peer, peer.profile);
    this.subscriptions.reconcile(routeCatalog, peer);
    if (routeCatalog.listing === known) return;

    this.#known.set(peer, routeCatalog.listing);
    const topics = known ? routeCatalog.listing.changesSince(known) : CHANGE_TOPICS;
    for (const topic of topics) peer.notify(listChangedMethod(topic));
    for (const connection of this.supervisor.connectionsUsedBy(peer)) {
      if (!route.serverIds.includes(connection.server.id)) connection.release(peer);
    }
  }
}
