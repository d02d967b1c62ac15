import PQueue from "p-queue";
import type { Logger } from "pino";
import type { SessionView } from "@/lib/contracts/activity";
import type { Caller, TokenRecord } from "@/lib/protocol/exchange";
import { parseJson, stringifyJson, type JsonObject } from "@/lib/protocol/json";
import type { Database } from "@/lib/store/database";
import { Unwritable } from "@/lib/store/write-health";

/** The live sessions, as the admin API sees them. */
export interface SessionDirectory {
  /** With `userId`, only that person's. */
  list(userId?: string): SessionView[];
  /** Says whether there was such a session. */
  end(id: string, reason: string): Promise<boolean>;
  endAllOf(callerId: string, reason: string): void;
}

export interface SessionState {
  routeId: string;
  caller: Caller;
  revision: string;
  clientInfo: JsonObject;
  capabilities: JsonObject;
  logLevel?: string;
  subscriptions: string[];
  startedAt: number;
}

export interface SavedSession {
  id: string;
  state: SessionState;
  lastSeenAt: number;
}

// A statement takes a limited number of parameters.
const PORTION = 500;
/** A database that has gone silent must not keep clients from getting a session. */
const LONGEST_WAIT_MS = 3000;
/** A row's time of last activity is written only now and then. */
const SEEN_LAG_MS = 10 * 60_000;

/** A row has the caller's token record under the name `pass`. */
type StoredState = SessionState & { caller: { pass?: TokenRecord } };

function storedOf({ caller: { tokenRecord, ...caller }, ...state }: SessionState): string {
  return stringifyJson({
    ...state,
    caller: { ...caller, forwarded: undefined, pass: tokenRecord },
  } satisfies StoredState);
}

function savedOf(row: { id: string; state: string; lastSeenAt: Date }): SavedSession {
  const state = parseJson(row.state) as StoredState;
  const { pass, ...caller } = state.caller;
  return {
    id: row.id,
    state: { ...state, caller: pass ? { ...caller, tokenRecord: pass } : caller },
    lastSeenAt: row.lastSeenAt.getTime(),
  };
}

/**
 * Keeps sessions across restarts. A write that the database cannot take waits for `flush`, and no client hears of it.
 * What waits is at most one entry for each live session and one for each saved row.
 */
export class SessionStore {
  readonly #stored = new Set<string>();
  readonly #unsaved = new Map<string, SessionState>();
  readonly #seen = new Set<string>();
  readonly #ended = new Set<string>();
  readonly #turns = new PQueue({ concurrency: 1 });

  constructor(
    private readonly database: Database,
    private readonly logger: Logger,
  ) {}

  async load(): Promise<SavedSession[]> {
    const rows = await this.database.session.findMany();
    for (const { id } of rows) this.#stored.add(id);
    return rows.map(savedOf);
  }

  /** In its turn, so that a session which has just ended is not found. */
  async find(id: string): Promise<SavedSession | undefined> {
    const row = await this.#turns.add(() => this.database.session.findUnique({ where: { id } }));
    return row && !this.#ended.has(id) ? savedOf(row) : undefined;
  }

  noteStored(id: string): void {
    this.#stored.add(id);
  }

  /** Their rows are another node's to keep from now on. */
  handOver(ids: string[]): void {
    for (const id of ids) for (const known of [this.#stored, this.#unsaved, this.#seen]) known.delete(id);
  }

  /** For the sessions of a lost node whose clients never came back. */
  async pruneIdle(idleMs: number): Promise<void> {
    await this.database.session.deleteMany({
      where: { lastSeenAt: { lt: new Date(Date.now() - idleMs - SEEN_LAG_MS) } },
    });
  }

  save(id: string, state: SessionState): Promise<void> {
    return this.#inTurn(() => {
      this.#unsaved.set(id, state);
      return this.#writeState(id, state);
    });
  }

  markSeen(ids: string[]): Promise<void> {
    return this.#inTurn(() => {
      for (const id of ids) if (this.#stored.has(id)) this.#seen.add(id);
      return this.#writeSeen();
    });
  }

  remove(ids: string[]): Promise<void> {
    return this.#inTurn(() => {
      for (const id of ids) {
        this.#unsaved.delete(id);
        this.#seen.delete(id);
        if (this.#stored.delete(id)) this.#ended.add(id);
      }
      return this.#writeEnded();
    });
  }

  async flush(): Promise<void> {
    await this.#inTurn(() => this.#writeEnded().then(() => this.#writeSeen()));
    for (const id of [...this.#unsaved.keys()]) {
      await this.#inTurn(() => this.#writeState(id, this.#unsaved.get(id)));
      if (this.#unsaved.has(id)) return;
    }
  }

  async #writeState(id: string, state: SessionState | undefined): Promise<void> {
    if (!state) return;
    const data = { state: storedOf(state), lastSeenAt: new Date() };
    await this.database.session.upsert({ where: { id }, create: { id, ...data }, update: data, select: { id: true } });
    this.#stored.add(id);
    this.#unsaved.delete(id);
  }

  #writeSeen(): Promise<void> {
    return this.#drain(this.#seen, (where) =>
      this.database.session.updateMany({ where, data: { lastSeenAt: new Date() } }),
    );
  }

  #writeEnded(): Promise<void> {
    return this.#drain(this.#ended, (where) => this.database.session.deleteMany({ where }));
  }

  async #drain(ids: Set<string>, write: (where: { id: { in: string[] } }) => Promise<unknown>): Promise<void> {
    while (ids.size > 0) {
      const some = [...ids].slice(0, PORTION);
      await write({ id: { in: some } });
      for (const id of some) ids.delete(id);
    }
  }

  /** In order, so that a late save cannot bring back a session that has ended. */
  async #inTurn(write: () => Promise<void>): Promise<void> {
    const writing = this.#turns.add(write).catch((error: unknown) => {
      if (!(error instanceof Unwritable)) this.logger.error({ err: error }, "Sessions could not be saved");
    });
    let timer: NodeJS.Timeout | undefined;
    await Promise.race([writing, new Promise((resolve) => (timer = setTimeout(resolve, LONGEST_WAIT_MS)))]);
    clearTimeout(timer);
  }
}
