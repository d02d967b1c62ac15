import type pg from "pg";
import type { Logger } from "pino";
import { newId } from "@/lib/store/tokens";

export interface Member {
  id: string;
  name: string;
  url: string;
}

export interface MemberEvents {
  joined(member: Member): void;
  left(member: Member): void;
  /** This node has taken another out, which may still be running. */
  expelled(member: Member): void;
  /** The others have taken this node out, and may have taken its callers over. */
  wasExpelled(): Promise<void>;
}

type Row = Member & { silentMs: number };

const BEAT_MS = 500;
/** Long enough for a busy event loop or a hiccup of the network. */
const SILENT_MS = 10_000;
/** For a node whose port refuses. One that keeps beating is alive, and only its address is wrong. */
const REFUSING_MS = 3 * BEAT_MS;

const BEAT = `WITH "own" AS (UPDATE "_nodes" SET "seenAt" = now() WHERE "id" = $1)
  SELECT "id", "name", "url", (extract(epoch FROM now() - "seenAt") * 1000)::float8 AS "silentMs"
  FROM "_nodes" ORDER BY "joinedAt", "id"`;
const EXPEL = `DELETE FROM "_nodes" WHERE "id" = $1 AND "seenAt" < now() - $2 * interval '1 millisecond'`;

/** Which nodes are alive. The database is the one judge, by its own clock, so all nodes agree. */
export class Members {
  id = newId();
  /** By id, oldest first, this one included. While the database is away, the last list holds. */
  all: ReadonlyMap<string, Member> = new Map();
  /** When each last refused a request. */
  readonly #refusedAt = new Map<string, number>();
  #noteJoined = (): void => undefined;
  /** The port opens first, so requests may have to wait for this. */
  readonly joined = new Promise<void>((resolve) => (this.#noteJoined = resolve));
  #self: Omit<Member, "id"> | undefined;
  #inTouchSince: number | undefined;
  #beating: Promise<void> = Promise.resolve();
  #timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly pool: pg.Pool,
    private readonly events: MemberEvents,
    private readonly logger: Logger,
  ) {}

  get others(): Member[] {
    return [...this.all.values()].filter(({ id }) => id !== this.id);
  }

  async join(self: Omit<Member, "id">): Promise<void> {
    this.#self = self;
    await this.#enrol();
    await this.refresh();
    this.#noteJoined();
    const beat = (): void => void this.refresh().then(() => this.#timer?.refresh());
    this.#timer = setTimeout(beat, BEAT_MS);
  }

  /** Never rejects. */
  refresh(): Promise<void> {
    return (this.#beating = this.#beating.then(() => this.#beat()).catch(() => (this.#inTouchSince = undefined)));
  }

  noteRefusal(id: string): void {
    if (this.all.has(id)) this.#refusedAt.set(id, performance.now());
  }

  /** Frees this node's callers at once. */
  async leave(): Promise<void> {
    clearTimeout(this.#timer);
    this.#timer = this.#self = undefined;
    await this.#beating;
    await this.pool.query('DELETE FROM "_nodes" WHERE "id" = $1', [this.id]).catch(() => undefined);
  }

  async #enrol(): Promise<void> {
    const { name, url } = this.#self!;
    await this.pool.query('INSERT INTO "_nodes" VALUES ($1, $2, $3) ON CONFLICT DO NOTHING', [this.id, name, url]);
  }

  async #beat(): Promise<void> {
    if (!this.#self) return;
    const { rows } = await this.pool.query<Row>(BEAT, [this.id]);
    if (!rows.some(({ id }) => id === this.id)) {
      this.logger.error("The other nodes took this one for lost. It gives up its callers and joins anew");
      this.id = newId();
      await this.events.wasExpelled();
      await this.#enrol();
      return this.#beat();
    }
    // After an outage of the database all nodes have been silent, and each needs time to show up again.
    const watchedMs = performance.now() - (this.#inTouchSince ??= this.all.size === 0 ? -Infinity : performance.now());
    const alive = new Map<string, Member>();
    for (const { silentMs, ...member } of rows) {
      const isRefusing = performance.now() - (this.#refusedAt.get(member.id) ?? -Infinity) < 2 * REFUSING_MS;
      const limitMs = isRefusing ? REFUSING_MS : SILENT_MS;
      const isLost = member.id !== this.id && Math.min(silentMs, watchedMs) > limitMs;
      if (isLost && (await this.pool.query(EXPEL, [member.id, limitMs])).rowCount) this.events.expelled(member);
      else alive.set(member.id, this.all.get(member.id) ?? member);
    }
    this.#adopt(alive);
  }

  #adopt(alive: Map<string, Member>): void {
    const before = this.all;
    this.all = alive;
    for (const member of this.others) if (!before.has(member.id)) this.events.joined(member);
    for (const member of before.values()) {
      if (alive.has(member.id)) continue;
      this.#refusedAt.delete(member.id);
      this.events.left(member);
    }
  }
}
