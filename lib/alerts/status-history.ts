import { LIMITS } from "@/lib/contracts/limits";
import type { StatusChange } from "@/lib/contracts/server";
import { portionsOf } from "@/lib/inventory/portions";
import type { Database } from "@/lib/store/database";
import { readRows } from "@/lib/store/long-reads";
import { sql } from "@/lib/store/sql";
import { newSortedId } from "@/lib/store/tokens";

export type NewStatus = Pick<StatusChange, "status" | "cause"> & { serverId: string };

const ROWS_AT_ONCE = 50;

/** The latest changes of each server's status. */
export class StatusHistory {
  constructor(private readonly database: Database) {}

  /** Newest first. */
  async list(serverId: string): Promise<StatusChange[]> {
    const rows = await this.database.statusChange.findMany({ where: { serverId }, orderBy: { id: "desc" } });
    return rows.map(({ time, status, cause }) => ({ time: time.toISOString(), status, cause }) as StatusChange);
  }

  /** By the server's id. */
  async latest(): Promise<Map<string, string>> {
    const rows = await readRows<NewStatus>(
      this.database,
      sql`SELECT "serverId", "status" FROM "StatusChange" WHERE "id" IN (SELECT max("id") FROM "StatusChange" GROUP BY "serverId")`,
    );
    return new Map(rows.map(({ serverId, status }) => [serverId, status]));
  }

  async add(changes: NewStatus[]): Promise<void> {
    for (const some of portionsOf(changes, ROWS_AT_ONCE)) {
      const data = some.map((change) => ({ ...change, id: newSortedId(), time: new Date() }));
      await this.database.statusChange.createMany({ data });
    }
  }

  async trim(serverId: string): Promise<void> {
    await this.database.$executeRaw`DELETE FROM "StatusChange" WHERE "serverId" = ${serverId} AND "id" <= (
      SELECT "id" FROM "StatusChange" WHERE "serverId" = ${serverId}
      ORDER BY "id" DESC LIMIT 1 OFFSET ${BigInt(LIMITS.statusChangesPerServer)})`;
  }
}
