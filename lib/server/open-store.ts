import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Logger } from "pino";
import type { Cluster } from "@/lib/cluster/cluster";
import { DATABASE_FILE } from "@/lib/store/data-directory";
import type { EventBus } from "@/lib/store/event-bus";
import { migrationsIn } from "@/lib/store/migrations";
import type { Store } from "@/lib/store/store";
import type { Settings } from "./settings";

/** Each kind's code is loaded only if it is used, which keeps the other's out of memory. */
export async function openStore(
  settings: Settings,
  packageRoot: string,
  events: EventBus,
  logger: Logger,
): Promise<{ data: Store; cluster?: Cluster }> {
  const { databaseUrl, redisUrl, dataDir, secret } = settings;
  if (!databaseUrl) {
    const { openSqliteStore } = await import("@/lib/store/sqlite-store");
    return {
      data: await openSqliteStore({
        dataDir,
        secret,
        migrationsDir: migrationsIn(packageRoot, "sqlite"),
        events,
        logger,
      }),
    };
  }
  const { openPostgresStore } = await import("@/lib/store/postgres/postgres-store");
  const migrationsDir = migrationsIn(packageRoot, "postgres");
  const data = await openPostgresStore({
    databaseUrl,
    dataDir,
    secret: secret!,
    isClustered: Boolean(redisUrl),
    migrationsDir,
    events,
    logger,
  });
  if (existsSync(join(dataDir, DATABASE_FILE)) && (await data.database.user.count()) === 0)
    logger.warn(
      { dataDir },
      "The SQLite data is not in PostgreSQL. To bring it along, stop and run `mcp-fleet move-to-postgres`",
    );
  if (!redisUrl) return { data };
  const { Cluster } = await import("@/lib/cluster/cluster");
  return {
    data,
    cluster: await Cluster.open({ ...settings, databaseUrl, redisUrl, vault: data.vault, events, logger }),
  };
}
