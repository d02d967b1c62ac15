import type pg from "pg";
import type { Logger } from "pino";

export type FeedTopic =
  | "registry"
  | "trust"
  | "catalog"
  | "change"
  | "grant"
  | "client"
  | "token"
  | "signing-key"
  | "account"
  | "server-client";

/** Each reads the named rows again; without keys, all of them. They run in the order given. */
export type Followers = Record<FeedTopic, (keys: string[] | undefined) => Promise<unknown> | void>;

const POLL_MS = 250;
/** Entries are pruned after ten minutes, so a node that was away for this long reads everything. */
const OUT_OF_TOUCH_MS = 5 * 60_000;

// A sequence would skip a transaction that began early and committed late. Comparing snapshots skips none.
const NEWS = `SELECT pg_current_snapshot()::text AS "snapshot", (
    SELECT json_object_agg("topic", "keys") FROM (
      SELECT "topic", json_agg(DISTINCT "key") AS "keys" FROM "_feed"
      WHERE "transaction" >= pg_snapshot_xmin($1::pg_snapshot) AND NOT pg_visible_in_snapshot("transaction", $1::pg_snapshot)
      GROUP BY "topic") AS "topics") AS "news"`;

interface Reading {
  snapshot: string;
  news: Partial<Record<FeedTopic, string[]>> | null;
}

/** Brings what a node holds in memory up to date with the database. It needs neither Redis nor the other nodes. */
export class Feed {
  /** Ends with the first reading that begins from now on and succeeds. */
  #awaited: { promise: Promise<void>; resolve: () => void } | undefined;
  #followers: Followers | undefined;
  #readAt = Date.now();
  #hasFailed = false;
  #running: Promise<unknown> = Promise.resolve();
  #next: Promise<boolean> | undefined;
  #timer: NodeJS.Timeout | undefined;

  private constructor(
    private readonly pool: pg.Pool,
    private readonly logger: Logger,
    private snapshot: string,
  ) {}

  /** To be opened before anything is loaded, so that nothing falls between. */
  static async open(pool: pg.Pool, logger: Logger): Promise<Feed> {
    const { rows } = await pool.query<Reading>('SELECT pg_current_snapshot()::text AS "snapshot"');
    return new Feed(pool, logger, rows[0]!.snapshot);
  }

  follow(followers: Followers): void {
    this.#followers = followers;
    this.#timer = setTimeout(() => void this.catchUp().then(() => this.#timer?.refresh()), POLL_MS);
  }

  /** Says whether all that was committed before this call is now in force here. */
  catchUp(): Promise<boolean> {
    return (this.#next ??= this.#running.then(() => {
      this.#next = undefined;
      return (this.#running = this.#readAndTell());
    }));
  }

  /** Like `catchUp`, but it waits out failures. */
  whenRead(): Promise<void> {
    if (!this.#awaited) {
      let resolve = (): void => undefined;
      this.#awaited = { promise: new Promise((done) => (resolve = done)), resolve };
    }
    void this.catchUp();
    return this.#awaited.promise;
  }

  async close(): Promise<void> {
    clearTimeout(this.#timer);
    this.#timer = this.#followers = undefined;
    await this.#running;
  }

  async #readAndTell(): Promise<boolean> {
    const awaited = this.#awaited;
    this.#awaited = undefined;
    const isRead = await this.#read();
    if (isRead) awaited?.resolve();
    else if (awaited && this.#awaited) void (this.#awaited as typeof awaited).promise.then(awaited.resolve);
    else this.#awaited ??= awaited;
    return isRead;
  }

  async #read(): Promise<boolean> {
    if (!this.#followers) return true;
    const followers = Object.entries(this.#followers) as Array<[FeedTopic, Followers[FeedTopic]]>;
    try {
      const { snapshot, news } = (await this.pool.query<Reading>(NEWS, [this.snapshot])).rows[0]!;
      // After a failover or a restore, the database may have gone back and be using transaction ids again.
      const readsAll = this.#hasFailed || Date.now() - this.#readAt > OUT_OF_TOUCH_MS;
      for (const [topic, follower] of followers)
        if (readsAll || news?.[topic]) await follower(readsAll ? undefined : news![topic]);
      this.snapshot = snapshot;
      this.#readAt = Date.now();
      this.#hasFailed = false;
      return true;
    } catch (error) {
      if (!this.#hasFailed) this.logger.warn({ err: error }, "Other nodes' changes cannot be read");
      this.#hasFailed = true;
      return false;
    }
  }
}
