import type { ConnectionOptions, Rows } from "./sqlite-connection";
import { ThreadEnded } from "./sqlite-errors";
import { SqliteThread } from "./sqlite-thread";

const IDLE_MS = 30_000;

/** A connection for long reads, so that they delay no write. Its thread runs only while it is in use. */
export class SqliteReader {
  #thread: SqliteThread | undefined;
  #running = 0;
  #idle: NodeJS.Timeout | undefined;

  constructor(private readonly options: Omit<ConnectionOptions, "readOnly">) {}

  async read(sql: string, values: unknown[]): Promise<Rows> {
    clearTimeout(this.#idle);
    this.#running++;
    try {
      return await this.#readOnce(sql, values);
    } catch (error) {
      if (error instanceof ThreadEnded) return await this.#readOnce(sql, values);
      throw error;
    } finally {
      if (--this.#running === 0) this.#idle = setTimeout(() => void this.close(), IDLE_MS).unref();
    }
  }

  async close(): Promise<void> {
    clearTimeout(this.#idle);
    const thread = this.#thread;
    this.#thread = undefined;
    await thread?.end();
  }

  #readOnce(sql: string, values: unknown[]): Promise<Rows> {
    if (!this.#thread || this.#thread.hasEnded) this.#thread = new SqliteThread({ ...this.options, readOnly: true });
    return this.#thread.call("execute", sql, values);
  }
}
