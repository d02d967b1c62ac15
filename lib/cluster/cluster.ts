import type { IncomingMessage, ServerResponse } from "node:http";
import { isIPv6 } from "node:net";

import type pg from "pg";
import type { Logger } from "pino";
import type { RateLimiterAbstract } from "rate-limiter-flexible";
import { MISDIRECTED } from "@/lib/contracts/headers";
import type { EventBus } from "@/lib/store/event-bus";
import { Peers, type Allowance } from "@/lib/store/peers";
import { inTransaction, lockUntilCommit, openPool } from "@/lib/store/postgres/pool";
import { hashToken } from "@/lib/store/tokens";
import type { Vault } from "@/lib/store/vault";
import { Feed, type Followers } from "./feed";
import { Homes } from "./homes";
import { Hops } from "./hops";
import { Members, type Member } from "./members";
import { NODE_PATH, NodeCalls } from "./node-calls";
import { RedisLink } from "./redis-link";
import { Wires } from "./wires";

interface Parts {
  databaseUrl: string;
  redisUrl: string;
  vault: Vault;
  events: EventBus;
  logger: Logger;
}

/** What a node holds for its callers. */
export interface Residents {
  /** Those who have a session or a connection here. */
  ids(): Set<string>;
  /** Drops what is held for a caller, or for all, and leaves their saved sessions for the next home. */
  evict(callerId?: string): void;
}

/** A node that misses this has the change from its own next poll. */
const SETTLE_MS = 1000;
const ANSWER_MS = 3000;
const QUERY_MS = 3000;
const UPKEEP_MS = 1000;

/** This node's part in a fleet of several. docs/scaling.md has the design. */
export class Cluster extends Peers {
  /** Its address among the nodes, once it has joined. */
  override name = "";
  readonly hops: Hops;
  readonly #members: Members;
  readonly #homes: Homes;
  readonly #calls: NodeCalls;
  /** Apart, because a lock is held for as long as a provider takes to answer. */
  readonly #lockPool: pg.Pool;
  #residents: Residents | undefined;
  #timer: NodeJS.Timeout | undefined;

  private constructor(
    private readonly parts: Parts,
    private readonly pool: pg.Pool,
    private readonly feed: Feed,
    private readonly redis: RedisLink,
  ) {
    super();
    const { vault, logger } = parts;
    const wires: Wires = new Wires(() => this.#members);
    this.#members = new Members(
      pool,
      {
        joined: (member) => this.#noteChange(member, "A node joined"),
        left: (member) => (wires.cut(member), this.#noteChange(member, "A node left")),
        expelled: (member) => void this.#calls.ask(member, "catch up", [], SETTLE_MS),
        wasExpelled: async () => {
          this.#homes.clear();
          this.#residents?.evict();
          await feed.catchUp();
        },
      },
      logger,
    );
    this.#homes = new Homes(pool, this.#members, (callerId) => this.#residents?.evict(callerId));
    this.#calls = new NodeCalls(vault, this.#members, wires);
    this.hops = new Hops(vault, this.#members, this.#homes, wires);
    this.#lockPool = openPool(parts.databaseUrl, 4);
    this.#calls.offer("greet", () => this.#members.refresh());
    // Serving on while known to be behind could let a revoked key in.
    this.#calls.offer("catch up", async () => void (feed.isBehind = !(await feed.catchUp())));
  }

  static async open(parts: Parts): Promise<Cluster> {
    // Its own connections, so that a burst of the API's queries cannot make this node look lost.
    const pool = openPool(parts.databaseUrl, 4);
    pool.options.query_timeout = QUERY_MS;
    const { rows } = await pool.query<{ name: string }>('SELECT current_database() || current_schema() AS "name"');
    const prefix = `mcp-fleet:${hashToken(parts.vault.fingerprint + rows[0]!.name).slice(0, 12)}`;
    const redis = await RedisLink.open(parts.redisUrl, prefix, parts.events, parts.logger);
    return new Cluster(parts, pool, await Feed.open(pool, parts.logger), redis);
  }

  override get count(): number {
    return Math.max(1, this.#members.all.size);
  }

  override get isLeader(): boolean {
    return this.#members.all.keys().next().value === this.#members.id;
  }

  get isBehind(): boolean {
    return this.feed.isBehind;
  }

  get callers(): number {
    return this.#homes.count;
  }

  get isRedisUp(): boolean {
    return this.redis.isUp;
  }

  override share<Args extends unknown[], Result>(
    name: string,
    local: (...args: Args) => Result | Promise<Result>,
  ): (...args: Args) => Promise<Result[]> {
    this.#calls.offer(name, local);
    return async (...args) => {
      const others = this.#askOthers<Result>(name, args, ANSWER_MS);
      return [await local(...args), ...(await others)];
    };
  }

  override async settle(): Promise<void> {
    await this.#askOthers("catch up", [], SETTLE_MS);
  }

  override exclusively<Result>(name: string, work: () => Promise<Result>): Promise<Result> {
    return inTransaction(this.#lockPool, (client) => lockUntilCommit(client, name).then(work));
  }

  override limiter(name: string, allowance: Allowance): RateLimiterAbstract {
    return this.redis.limiter(name, allowance);
  }

  /** Once the port is open. Without `nodeUrl`, the others are given the address that this node listens on. */
  async join(
    at: { host: string; port: number; nodeUrl: string | undefined },
    followers: Followers,
    residents: Residents,
  ): Promise<void> {
    const address = (["0.0.0.0", "::"].includes(at.host) && this.redis.localAddress) || at.host;
    const url = at.nodeUrl ?? `http://${isIPv6(address) ? `[${address}]` : address}:${at.port}`;
    this.name = new URL(url).host;
    this.#residents = residents;
    this.feed.follow(followers);
    await this.#members.join({ name: this.name, url });
    await Promise.all([this.#askOthers("greet", [], SETTLE_MS), this.feed.catchUp()]);
    const upkeep = (): Promise<unknown> => this.#homes.upkeep(() => residents.ids()).catch(() => undefined);
    this.#timer = setTimeout(() => void upkeep().then(() => this.#timer?.refresh()), UPKEEP_MS);
    this.parts.logger.info({ node: this.name, nodes: this.count }, "Joined the cluster");
  }

  /** Deals with what only a node sends. Says whether the request has been taken care of. */
  intercept(request: IncomingMessage, response: ServerResponse): boolean {
    if (request.url?.startsWith(`${NODE_PATH}?`)) {
      this.#calls.serve(request, response).catch((error: unknown) => {
        this.parts.logger.error({ err: error }, "A call from another node failed");
        response.writeHead(500).end();
      });
      return true;
    }
    if (this.hops.receive(request)) return false;
    response.writeHead(MISDIRECTED).end();
    return true;
  }

  async close(): Promise<void> {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    await Promise.all([this.#members.leave(), this.feed.close()]);
    await this.#askOthers("greet", [], SETTLE_MS);
    this.redis.close();
    await Promise.all([this.pool.end(), this.#lockPool.end()]);
  }

  async #askOthers<Result>(name: string, args: unknown[], timeoutMs: number): Promise<Result[]> {
    const answers = this.#members.others.map((member) => this.#calls.ask<Result>(member, name, args, timeoutMs));
    return (await Promise.all(answers)).flat(1);
  }

  #noteChange({ name }: Member, message: string): void {
    this.parts.logger.info({ node: name }, message);
    for (const topic of ["servers", "sessions", "approvals", "status"] as const) this.parts.events.emit(topic);
  }
}
