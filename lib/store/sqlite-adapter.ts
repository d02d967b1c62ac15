import { setTimeout as sleep } from "node:timers/promises";
import type { Client, Config, InStatement, ResultSet, Transaction } from "@libsql/client";
import { PrismaLibSql } from "@prisma/adapter-libsql";
import { storageFaultOf } from "./sqlite-errors";
import { Unwritable, type WriteHealth } from "./write-health";

// Under the 2 s that Prisma gives a transaction to begin.
const LOCK_WAIT_MS = 1500;
const LOCK_POLL_MS = 10;

function isRead(statement: InStatement): boolean {
  return /^\s*(SELECT|WITH|PRAGMA)\b/i.test(typeof statement === "string" ? statement : statement.sql);
}

/**
 * The one connection. libSQL would open another for each transaction and leave closing it to the garbage collector,
 * which piles up hundreds of open files. One is enough, because the adapter holds other queries back during a transaction.
 */
class Connection {
  readonly #run: (statement: InStatement) => Promise<ResultSet>;

  constructor(
    private readonly client: Client,
    private readonly health: WriteHealth | undefined,
  ) {
    this.#run = client.execute.bind(client);
  }

  execute(statement: InStatement): Promise<ResultSet> {
    const running = this.#runUnlocked(statement);
    return isRead(statement) ? running : this.#watched(running);
  }

  async begin(): Promise<Pick<Transaction, "execute" | "commit" | "rollback">> {
    await this.execute("BEGIN IMMEDIATE");
    const rollback = async (): Promise<void> => void (await this.#run("ROLLBACK"));
    const execute = (statement: InStatement): Promise<ResultSet> => this.#watched(this.#run(statement));
    return {
      execute,
      rollback,
      async commit() {
        try {
          await execute("COMMIT");
        } catch (error) {
          // A failed commit may leave the transaction open, and every later query would fall into it.
          await rollback().catch(() => undefined);
          throw error;
        }
      },
    };
  }

  /** SQLite's own waiting for a lock would stop the event loop, and with it every call. */
  async #runUnlocked(statement: InStatement): Promise<ResultSet> {
    const deadline = performance.now() + (this.health?.outage?.cause === "locked" ? 0 : LOCK_WAIT_MS);
    for (; ; await sleep(LOCK_POLL_MS)) {
      try {
        return await this.#runOnce(statement);
      } catch (error) {
        if (storageFaultOf(error) !== "locked" || performance.now() >= deadline) throw error;
      }
    }
  }

  /**
   * libSQL does not reset a prepared statement that met a lock. Until it is collected, later writes on its connection
   * report success and are not committed. So a script, which is cleaned up, tries the lock first, and a connection
   * whose statement still meets one is replaced.
   */
  async #runOnce(statement: InStatement): Promise<ResultSet> {
    if (!isRead(statement)) await this.client.executeMultiple("BEGIN IMMEDIATE; ROLLBACK");
    try {
      return await this.#run(statement);
    } catch (error) {
      if (storageFaultOf(error) === "locked") await Promise.resolve(this.client.reconnect());
      throw error;
    }
  }

  async #watched(writing: Promise<ResultSet>): Promise<ResultSet> {
    try {
      return await writing;
    } catch (error) {
      const fault = storageFaultOf(error);
      if (!fault) throw error;
      const failure = new Unwritable(fault, error);
      this.health?.noteFailure(failure);
      throw failure;
    }
  }
}

/** Prisma on one connection that never blocks on a lock, and that tells `health` of each write the storage refuses. */
export class SqliteAdapter extends PrismaLibSql {
  constructor(
    url: string,
    private readonly health?: WriteHealth,
  ) {
    super({ url, timeout: 0 });
  }

  override createClient(config: Config): Client {
    const client = super.createClient(config);
    const connection = new Connection(client, this.health);
    return Object.assign(client, {
      execute: (statement: InStatement) => connection.execute(statement),
      transaction: () => connection.begin(),
    });
  }
}
