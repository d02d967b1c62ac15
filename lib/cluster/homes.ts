import { LRUCache } from "lru-cache";
import type pg from "pg";
import { hashToken } from "@/lib/store/tokens";
import type { Member, Members } from "./members";

/** Longer than any sign-in at a server's provider, which waits in its user's home. */
const UNUSED_MS = 30 * 60_000;
const REMEMBERED = 200_000;

const CLAIM = `INSERT INTO "_homes" VALUES ($1, $2)
  ON CONFLICT ("callerId") DO UPDATE SET "nodeId" = "_homes"."nodeId" RETURNING "nodeId"`;

/**
 * Each caller lives on one node: the first that it reached, for as long as that node is alive.
 * Its sessions, connections, limits and held calls are all there, so none of them has to be shared.
 */
export class Homes {
  /** With the time of last use. */
  readonly #own = new Map<string, number>();
  readonly #elsewhere = new LRUCache<string, string>({ max: REMEMBERED });
  /** Placed while the database was away, and not claimed yet. */
  readonly #provisional = new Set<string>();
  readonly #asking = new Map<string, Promise<unknown>>();

  constructor(
    private readonly pool: pg.Pool,
    private readonly members: Members,
    /** Another node turned out to be the home of a caller who has state here. */
    private readonly lost: (callerId: string) => void,
    /** Gives the ids of the nodes that say that they are the caller's home. */
    private readonly askAround: (callerId: string) => Promise<Array<string | undefined>>,
  ) {}

  get count(): number {
    return this.#own.size;
  }

  isHere(callerId: string): boolean {
    if (!this.#own.has(callerId)) return false;
    this.#own.set(callerId, Date.now());
    return true;
  }

  /** Undefined for this node. `afresh` is for a request that another node has sent here in error. */
  async find(callerId: string, afresh: boolean): Promise<Member | undefined> {
    const known = afresh ? undefined : this.members.all.get(this.#elsewhere.get(callerId) ?? "");
    if (known) return known;
    await this.members.joined;
    while (this.#asking.has(callerId)) await this.#asking.get(callerId);
    if (this.isHere(callerId)) return undefined;
    return this.#inTurn([callerId], () => this.#claim(callerId).catch(() => this.#guess(callerId)));
  }

  forget(callerId: string): void {
    this.#elsewhere.delete(callerId);
  }

  clear(): void {
    for (const known of [this.#own, this.#elsewhere, this.#provisional]) known.clear();
  }

  /** Makes the guesses of an outage good, and lets go of callers who have left nothing here. */
  async upkeep(busy: () => Set<string>, now = Date.now()): Promise<void> {
    for (const callerId of this.#provisional) {
      if (await this.#claim(callerId)) {
        this.#own.delete(callerId);
        this.lost(callerId);
      }
      this.#provisional.delete(callerId);
    }
    const unused = [...this.#own].filter(([, usedAt]) => now - usedAt > UNUSED_MS).map(([callerId]) => callerId);
    const kept = unused.length > 0 ? busy() : new Set<string>();
    for (const callerId of unused) if (kept.has(callerId)) this.isHere(callerId);
    const freed = unused.filter((callerId) => !kept.has(callerId));
    if (freed.length === 0) return;
    for (const callerId of freed) this.#own.delete(callerId);
    const sql = 'DELETE FROM "_homes" WHERE "nodeId" = $1 AND "callerId" = ANY($2)';
    await this.#inTurn(freed, () => this.pool.query(sql, [this.members.id, freed.map(hashToken)]));
  }

  #inTurn<Result>(callerIds: string[], ask: () => Promise<Result>): Promise<Result> {
    const asking = ask().finally(() => callerIds.forEach((callerId) => this.#asking.delete(callerId)));
    const done = asking.catch(() => undefined);
    for (const callerId of callerIds) this.#asking.set(callerId, done);
    return asking;
  }

  async #claim(callerId: string): Promise<Member | undefined> {
    const { members } = this;
    for (let attempt = 1; ; attempt++) {
      // An outside issuer chooses its callers' ids, of any length.
      const { rows } = await this.pool.query<{ nodeId: string }>(CLAIM, [hashToken(callerId), members.id]);
      const { nodeId } = rows[0]!;
      if (nodeId === members.id) return void this.#own.set(callerId, Date.now());
      if (!members.all.has(nodeId)) await members.refresh();
      this.#elsewhere.set(callerId, nodeId);
      if (members.all.has(nodeId)) return members.all.get(nodeId);
      if (attempt === 3) throw new Error("The caller's home keeps changing.");
    }
  }

  /** Without the database, a caller stays where it is, and for a new one every node picks the same home by a hash. */
  async #guess(callerId: string): Promise<Member | undefined> {
    const claimant = (await this.askAround(callerId)).find(Boolean);
    const { all, id } = this.members;
    const weight = (member: Member): string => hashToken(member.id + callerId);
    const home = all.get(claimant ?? "") ?? [...all.values()].sort((a, b) => (weight(a) < weight(b) ? -1 : 1))[0];
    if (home && home.id !== id) return (this.#elsewhere.set(callerId, home.id), home);
    this.#provisional.add(callerId);
    return void this.#own.set(callerId, Date.now());
  }
}
