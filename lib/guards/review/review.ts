import { LRUCache } from "lru-cache";
import type { Logger } from "pino";
import { definitionKind, type ChangeQuery, type ChangeView } from "@/lib/contracts/change";
import type { Page } from "@/lib/contracts/fields";
import { LIMITS } from "@/lib/contracts/limits";
import { Problem } from "@/lib/contracts/problem";
import { EMPTY_LISTS, type Catalog, type Lists } from "@/lib/protocol/catalog";
import { objectOf, parseJson, stringOf } from "@/lib/protocol/json";
import type { CatalogStore, CatalogObserver } from "@/lib/inventory/catalog-store";
import type { Transaction } from "@/lib/inventory/writer";
import type { Inventory } from "@/lib/inventory/inventory";
import type { Database } from "@/lib/store/database";
import type { EventBus } from "@/lib/store/event-bus";
import type { Peers } from "@/lib/store/peers";
import { hashToken } from "@/lib/store/tokens";
import { addChanges, inBatches, listChanges, OPEN, pruneChanges, type Sighting } from "./change-rows";
import { definitionsOf, digestOf, isSame, placeOf, type Definition, type Definitions } from "./definitions";
import { OrderedWrites } from "./ordered-writes";
import { Trust } from "./trust";

interface Parts {
  database: Database;
  inventory: Inventory;
  catalogs: CatalogStore;
  events: EventBus;
  logger: Logger;
  peers: Peers;
}

const NOTHING: Definitions = { lists: EMPTY_LISTS };
const STALE = new Problem("conflict", "One of these changes was decided or superseded meanwhile. Read the list again.");

function readDefinition(row: { kind: string; after: string | null }): Definition {
  const value = parseJson(row.after!) as Definition["value"];
  return { kind: definitionKind.parse(row.kind), name: stringOf(objectOf(value).name) ?? "", value };
}

export type ReviewReader = Pick<Review, "trustOf" | "withholds">;

/** Records how each server's definitions change, and knows which of them a server under review may offer. */
export class Review implements CatalogObserver {
  /** By server id. */
  pendingCounts: ReadonlyMap<string, number> = new Map();
  readonly #trust = new Map<string, Trust>();
  /** What has been reported already, so that each new connection and route does not write it again. */
  readonly #reported = new LRUCache<string, true>({ max: LIMITS.listItems });
  readonly #writes: OrderedWrites;
  /** Any node may have withheld something that it has not saved yet. */
  readonly #flushAllNodes: () => Promise<unknown>;

  private constructor(private readonly parts: Parts) {
    this.#writes = new OrderedWrites(parts.database, parts.logger, () => this.recount());
    // What is saved can be read while the database takes no writes.
    this.#flushAllNodes = parts.peers.share("flush changes", () => this.flush().catch(() => undefined));
  }

  static async open(parts: Parts): Promise<Review> {
    const review = new Review(parts);
    for (const { serverId, content } of await parts.database.trust.findMany())
      review.#trust.set(serverId, Trust.parse(content));
    await review.recount();
    review.#followSettings();
    parts.inventory.onChange((_snapshot, { servers }) => {
      if (servers.length > 0) review.#followSettings();
    });
    parts.catalogs.observer = review;
    return review;
  }

  /** Undefined if the server is not under review, or has never listed anything. */
  trustOf(serverId: string): Trust | undefined {
    return this.#trust.get(serverId);
  }

  /** Whatever is withheld is also put before the admin, however it came to be listed. */
  withholds(serverId: string, definition: Definition, seenBy = "a connection"): boolean {
    const trust = this.#trust.get(serverId);
    if (!trust || trust.covers(definition)) return false;
    if (!this.#reported.has(this.#reportKey(serverId, definition, definition.value, true))) {
      const isInCatalog = isSame(definition, this.#inCatalog(serverId).get(placeOf(definition)));
      this.#report(serverId, [this.#sight(serverId, undefined, definition, isInCatalog ? null : seenBy)]);
    }
    return true;
  }

  catalogChanged(serverId: string, before: Catalog | undefined, after: Catalog): void {
    this.#beginTrust(serverId, before ?? after);
    // After a crash, the trust may be there without the catalog that it was made from.
    if (before || this.#trust.has(serverId)) {
      const sightings = this.#compare(serverId, before ?? NOTHING, after, null);
      for (const one of sightings) this.#reported.delete(this.#reportKey(serverId, one, one.was, true));
      this.#report(serverId, before ? sightings : sightings.filter(({ isWithheld }) => isWithheld));
    }
  }

  catalogAdopted(serverId: string, known: Catalog): void {
    this.#beginTrust(serverId, known);
  }

  /** Takes in what other nodes have trusted. The database has the last word, once this node's own writes are in. */
  reloadTrust(serverIds: string[] | undefined): Promise<void> {
    return this.#writes.after(async () => {
      const before = new Map(this.#trust);
      const rows = await this.parts.database.trust.findMany({ where: { serverId: { in: serverIds } } });
      for (const serverId of serverIds ?? this.parts.inventory.snapshot.servers.keys()) {
        const [held, row] = [this.#trust.get(serverId), rows.find((one) => one.serverId === serverId)];
        if (held !== before.get(serverId) || row?.content === held?.serialize()) continue;
        if (row) this.#trust.set(serverId, Trust.parse(row.content, held));
        else if (held) this.#oweTrust(serverId, held);
        this.#reported.clear();
      }
      this.#followSettings();
      this.parts.events.emit("catalogs");
    });
  }

  /** `before` is missing for a connection's first listing, where it may well offer less than the catalog. */
  connectionListed(serverId: string, owner: string, before: Lists | undefined, after: Lists): void {
    const catalog = this.parts.catalogs.get(serverId);
    if (!catalog) return;
    const [trust, inCatalog] = [this.#trust.get(serverId), this.#inCatalog(serverId)];
    const listed = definitionsOf({ lists: after });
    // Now, while they are approved: this process keeps them when a later version takes their place.
    if (trust) for (const definition of listed.values()) trust.covers(definition);
    const news = this.#compare(serverId, { lists: before ?? catalog.lists }, { lists: after }, owner).filter(
      (one) =>
        (before || one.after) &&
        !isSame(listed.get(placeOf(one)), inCatalog.get(placeOf(one))) &&
        !this.#reported.has(this.#reportKey(serverId, one, one.after, one.isWithheld)),
    );
    this.#report(serverId, news);
  }

  async list(query: ChangeQuery, serverId?: string): Promise<Page<ChangeView>> {
    await this.#flushAllNodes();
    return listChanges(this.parts.database, query, serverId);
  }

  /** Without ids, decides all that is pending. A denied change can be approved later by its id. */
  async decide(
    serverId: string,
    state: "approved" | "denied",
    decidedBy: string,
    ids?: string[],
  ): Promise<Definition[]> {
    await this.#flushAllNodes();
    return this.#writes.after(async () => {
      const held = this.#trust.get(serverId);
      const [decided, trust] = await this.#writes.transact(async (database) => {
        const { definitionChange } = database;
        const open = await definitionChange.findMany({ where: { serverId, state: { in: OPEN } } });
        const rows = open.filter((row) => (ids ? ids.includes(row.id) : row.state === "pending"));
        if (ids && rows.length < new Set(ids).size) throw STALE;
        const data = { state, decidedBy, decidedAt: new Date() };
        await inBatches(
          rows.map(({ id }) => id),
          (id) => definitionChange.updateMany({ where: { id }, data }),
        );
        const definitions = rows.map(readDefinition);
        const widened = state === "approved" && held && (await this.#widen(database, serverId, held, definitions));
        return [definitions, widened] as const;
      });
      // Review may have been switched off meanwhile.
      if (trust && this.#trust.get(serverId) === held) this.#trust.set(serverId, trust);
      if (trust) for (const one of decided) this.#reported.delete(this.#reportKey(serverId, one, one.value, true));
      this.parts.events.emit("catalogs");
      await this.recount();
      return decided;
    });
  }

  /** For definitions that an admin has read before the server lists them. The ones it lists now stay approved. */
  approveAhead(serverId: string, definitions: Definition[]): Promise<void> {
    return this.#writes.after(async () => {
      const held = this.#trust.get(serverId);
      if (!held) return;
      const trust = await this.#writes.transact((database) => this.#widen(database, serverId, held, definitions));
      if (this.#trust.get(serverId) === held) this.#trust.set(serverId, trust);
      this.parts.events.emit("catalogs");
    });
  }

  flush(): Promise<void> {
    return this.#writes.flush();
  }

  async #widen(database: Transaction, serverId: string, held: Trust, definitions: Definition[]): Promise<Trust> {
    const inCatalog = this.#inCatalog(serverId);
    const isInCatalog = (one: Definition): boolean => isSame(one, inCatalog.get(placeOf(one)));
    // Another node may have approved something since this one last looked.
    const { content } = await database.trust.findUniqueOrThrow({ where: { serverId } });
    const trust = Trust.parse(content, held).with(
      definitions.filter(isInCatalog),
      definitions.filter((one) => !isInCatalog(one)),
    );
    await database.trust.update({ where: { serverId }, data: { content: trust.serialize() } });
    return trust;
  }

  #followSettings(): void {
    const { inventory, catalogs } = this.parts;
    for (const serverId of this.#trust.keys()) {
      if (inventory.snapshot.servers.get(serverId)?.review === "changes") continue;
      this.#trust.delete(serverId);
      this.#reported.clear();
      this.#writes.owe(async ({ trust, definitionChange }) => {
        await trust.deleteMany({ where: { serverId } });
        await definitionChange.updateMany({ where: { serverId, state: { in: OPEN } }, data: { state: "applied" } });
      });
    }
    for (const { id } of inventory.snapshot.servers.values()) this.#beginTrust(id, catalogs.get(id));
  }

  #beginTrust(serverId: string, catalog: Catalog | undefined): void {
    const isReviewed = this.parts.inventory.snapshot.servers.get(serverId)?.review === "changes";
    if (!isReviewed || !catalog || this.#trust.has(serverId)) return;
    const trust = Trust.of(catalog);
    this.#trust.set(serverId, trust);
    this.#oweTrust(serverId, trust);
  }

  /** Of nodes that each read a first catalog, the first to write decides. */
  #oweTrust(serverId: string, trust: Trust): void {
    this.#writes.owe(async (database) => {
      if (!(await database.server.count({ where: { id: serverId, review: "changes" } }))) return;
      await database.trust.upsert({
        where: { serverId },
        create: { serverId, content: trust.serialize() },
        update: {},
      });
    });
  }

  #inCatalog(serverId: string): ReadonlyMap<string, Definition> {
    return definitionsOf(this.parts.catalogs.get(serverId) ?? NOTHING);
  }

  #compare(
    serverId: string,
    before: Definitions,
    after: Definitions,
    seenBy: string | null,
  ): Array<Sighting & { was: Sighting["before"] }> {
    const [from, to] = [definitionsOf(before), definitionsOf(after)];
    return [...new Set([...from.keys(), ...to.keys()])]
      .map((place) => [from.get(place), to.get(place)] as const)
      .filter(([old, now]) => !isSame(old, now))
      .map(([old, now]) => ({ ...this.#sight(serverId, old, now, seenBy), was: old?.value }));
  }

  /** A withheld change is shown against the approved version, since that is what an approval replaces. */
  #sight(serverId: string, old: Definition | undefined, now: Definition | undefined, seenBy: string | null): Sighting {
    const { kind, name } = (now ?? old)!;
    const trust = this.#trust.get(serverId);
    const isWithheld = Boolean(now && trust && !trust.covers(now));
    const before = isWithheld ? trust!.approvedVersionOf(now!) : old?.value;
    return { kind, name, before, after: now?.value, isWithheld, seenBy };
  }

  #report(serverId: string, sightings: Sighting[]): void {
    if (sightings.length === 0 || this.#writes.isFull) return;
    for (const one of sightings) this.#reported.set(this.#reportKey(serverId, one, one.after, one.isWithheld), true);
    this.#oweFor(serverId, async (database) => {
      await addChanges(database, serverId, sightings);
      if (await pruneChanges(database, serverId)) this.#reported.clear();
    });
  }

  #reportKey(
    serverId: string,
    at: Pick<Definition, "kind" | "name">,
    value: Sighting["after"],
    isHeld: boolean,
  ): string {
    return hashToken(`${serverId} ${isHeld} ${value === undefined ? "" : digestOf(value)} ${placeOf(at)}`);
  }

  /** The server may be deleted before its turn comes. */
  #oweFor(serverId: string, write: (database: Transaction) => Promise<void>): void {
    this.#writes.owe(async (database) => {
      if (await database.server.count({ where: { id: serverId } })) await write(database);
    });
  }

  async recount(): Promise<void> {
    const { database, events } = this.parts;
    const groups = await database.definitionChange.groupBy({
      by: "serverId",
      where: { state: "pending" },
      _count: true,
    });
    this.pendingCounts = new Map(groups.map(({ serverId, _count }) => [serverId, _count]));
    events.emit("changes");
  }
}
