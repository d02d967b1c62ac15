import { LRUCache } from "lru-cache";
import type { ReviewReader } from "@/lib/guards/review/review";
import { mostScopesOf } from "@/lib/inventory/caller-scopes";
import type { CatalogStore } from "@/lib/inventory/catalog-store";
import type { InventoryReader } from "@/lib/inventory/inventory";
import type { Route, Server } from "@/lib/inventory/records";
import { scopesOf } from "@/lib/inventory/route-settings";
import { FEATURES, type ClientProfile, type Feature } from "@/lib/protocol/capabilities";
import { EMPTY_LISTS, listsFor, type Lists } from "@/lib/protocol/catalog";
import type { Caller, Peer } from "@/lib/protocol/exchange";
import type { EventBus } from "@/lib/store/event-bus";
import type { RunningServers } from "@/lib/upstream/supervisor";
import { mapInSlices } from "@/lib/workers/slices";
import { candidatesOf } from "./candidates";
import type { Source } from "./entry";
import { RouteCatalog } from "./route-catalog";

interface Parts {
  inventory: InventoryReader;
  catalogs: Pick<CatalogStore, "get">;
  supervisor: RunningServers;
  review: ReviewReader;
  events: EventBus;
}

interface Built {
  routeCatalog: RouteCatalog;
  version: number;
}

const PREPARE_AFTER_MS = 500;

/** Builds routes' catalogs, and shares one between all who would get the same. */
export class RouteCatalogs {
  /** By route and kind of caller. */
  readonly #built = new LRUCache<string, Built>({ max: 500 });
  readonly #lastOfRoute = new LRUCache<string, RouteCatalog>({ max: 500 });
  readonly #lastOfPeer = new WeakMap<Peer, Built & { profileKey: string; callerId: string }>();
  #version = 0;
  /** The servers of which some connection lists other things than the saved catalog. */
  #differing: string[] | undefined;
  #isPreparingDue = false;

  constructor(private readonly parts: Parts) {
    parts.events.subscribe((topic) => {
      if (topic !== "catalogs" && topic !== "routes") return;
      this.#version++;
      this.#differing = undefined;
      if (topic === "catalogs") this.#prepareSoon();
    });
    this.#prepareSoon(0);
  }

  /** Never waits for a server: lists come from the saved catalog, or from the caller's own open connection. */
  forPeer(route: Route, peer: Peer, profile: ClientProfile): RouteCatalog {
    const last = this.#lastOfPeer.get(peer);
    if (
      last?.version === this.#version &&
      last.routeCatalog.route === route &&
      last.profileKey === profile.key &&
      last.callerId === peer.caller.id
    )
      return last.routeCatalog;

    const { supervisor } = this.parts;
    const own = new Map<string, Lists>();
    for (const serverId of (this.#differing ??= supervisor.serversWithOwnLists)) {
      const lists = supervisor.get(serverId)?.pool.find(peer, profile)?.lists;
      if (lists) own.set(serverId, lists);
    }
    const scopes = this.#fixedScopesOf(peer.caller, route);
    const routeCatalog =
      own.size > 0
        ? this.#build(route, profile.features, scopes, last?.routeCatalog ?? this.#lastOfRoute.get(route.id), own)
        : this.#shared(route, profile.features, scopes);
    const { id: callerId } = peer.caller;
    this.#lastOfPeer.set(peer, { routeCatalog, version: this.#version, profileKey: profile.key, callerId });
    return routeCatalog;
  }

  /** What a client that can do everything is offered before it has made a call. */
  forConsole(route: Route): RouteCatalog {
    return this.#shared(route, FEATURES, undefined);
  }

  #fixedScopesOf(caller: Caller, route: Route): string[] | undefined {
    const held = mostScopesOf(this.parts.inventory.snapshot, caller);
    return held && scopesOf(route).length > 0 ? scopesOf(route).filter((scope) => held.includes(scope)) : undefined;
  }

  #shared(route: Route, features: readonly Feature[], scopes: string[] | undefined): RouteCatalog {
    const key = JSON.stringify([route.id, features, scopes]);
    const last = this.#built.get(key);
    if (last?.version === this.#version && last.routeCatalog.route === route) return last.routeCatalog;
    const routeCatalog = this.#build(route, features, scopes, last?.routeCatalog ?? this.#lastOfRoute.get(route.id));
    this.#built.set(key, { routeCatalog, version: this.#version });
    this.#lastOfRoute.set(route.id, routeCatalog);
    return routeCatalog;
  }

  #build(
    route: Route,
    features: readonly Feature[],
    scopes: string[] | undefined,
    previous: RouteCatalog | undefined,
    own?: Map<string, Lists>,
  ): RouteCatalog {
    const { inventory, review } = this.parts;
    const sources = inventory.snapshot
      .serversOf(route)
      .map((server) => this.#sourceOf(server, features, own?.get(server.id)));
    return new RouteCatalog({ route, sources, review, scopes }, previous);
  }

  #sourceOf(server: Server, features: readonly Feature[], own?: Lists): Source {
    const catalog = this.parts.catalogs.get(server.id);
    return { server, catalog, lists: own ?? (catalog ? listsFor(catalog, features) : EMPTY_LISTS) };
  }

  /** Or the first use of a route with tens of thousands of tools would do this for all of them at once. */
  #prepareSoon(delayMs = PREPARE_AFTER_MS): void {
    const { inventory, review } = this.parts;
    if (this.#isPreparingDue) return;
    this.#isPreparingDue = true;
    setTimeout(() => {
      this.#isPreparingDue = false;
      const prepare = (server: Server): unknown => candidatesOf("tool", this.#sourceOf(server, FEATURES), review);
      void mapInSlices(inventory.snapshot.servers.values(), prepare);
    }, delayMs).unref();
  }
}
