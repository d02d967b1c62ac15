import type { Client, Config, Transaction } from "@libsql/client";
import { PrismaLibSql } from "@prisma/adapter-libsql";

async function beginOn(client: Client): Promise<Pick<Transaction, "execute" | "commit" | "rollback">> {
  await client.execute("BEGIN IMMEDIATE");
  const rollback = async (): Promise<void> => void (await client.execute("ROLLBACK"));
  return {
    execute: (statement) => client.execute(statement),
    rollback,
    async commit() {
      try {
        await client.execute("COMMIT");
      } catch (error) {
        // A failed commit may leave the transaction open, and every later query would fall into it.
        await rollback().catch(() => undefined);
        throw error;
      }
    },
  };
}

/**
 * Runs transactions on the one connection. libSQL opens another for each and leaves closing it to the garbage collector,
 * which piles up hundreds of open files. One is enough, because the adapter holds other queries back during a transaction.
 */
export class SqliteAdapter extends PrismaLibSql {
  override createClient(config: Config): Client {
    const client = super.createClient(config);
    return Object.assign(client, { transaction: () => beginOn(client) });
  }
}
