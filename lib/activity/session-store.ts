import type { Logger } from "pino";
import type { SessionView } from "@/lib/contracts/activity";
import type { Caller } from "@/lib/protocol/exchange";
import { parseJson, stringifyJson, type JsonObject } from "@/lib/protocol/json";
import type { Database } from "@/lib/store/database";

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

/** Keeps sessions across restarts. A failed write costs a session only that, so it is logged and not thrown. */
export class SessionStore {
  constructor(
    private readonly database: Database,
    private readonly logger: Logger,
  ) {}

  async load(): Promise<SavedSession[]> {
    const rows = await this.database.session.findMany();
    return rows.map(({ id, state, lastSeenAt }) => ({
      id,
      state: parseJson(state) as SessionState,
      lastSeenAt: lastSeenAt.getTime(),
    }));
  }

  save(id: string, state: SessionState): Promise<void> {
    const data = { state: stringifyJson(state), lastSeenAt: new Date() };
    return this.#attempt(
      this.database.session.upsert({ where: { id }, create: { id, ...data }, update: data, select: { id: true } }),
    );
  }

  markSeen(ids: string[]): Promise<void> {
    return this.#inPortions(ids, (some) =>
      this.database.session.updateMany({ where: { id: { in: some } }, data: { lastSeenAt: new Date() } }),
    );
  }

  remove(ids: string[]): Promise<void> {
    return this.#inPortions(ids, (some) => this.database.session.deleteMany({ where: { id: { in: some } } }));
  }

  /** A statement takes a limited number of parameters. */
  async #inPortions(ids: string[], write: (some: string[]) => Promise<unknown>): Promise<void> {
    for (let at = 0; at < ids.length; at += 500) await this.#attempt(write(ids.slice(at, at + 500)));
  }

  async #attempt(write: Promise<unknown>): Promise<void> {
    await write.catch((error: unknown) => this.logger.error({ err: error }, "Sessions could not be saved"));
  }
}
