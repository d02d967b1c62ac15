import { randomBytes } from "node:crypto";
import type { Logger } from "pino";
import type { Database } from "./database";
import { DeferredWrites } from "./deferred-writes";
import type { EventBus } from "./event-bus";
import type { Vault } from "./vault";
import { WriteHealth } from "./write-health";

/** An open database with what belongs to it, whatever its kind. */
export interface Store {
  database: Database;
  vault: Vault;
  writeHealth: WriteHealth;
  deferred: DeferredWrites;
  /** The real path of the data directory. */
  path: string;
  close(): Promise<void>;
}

/** Connects so that an outage is logged, shown in the console, and ended by a trial write. */
export function connectWatched(
  connect: (health: WriteHealth) => Database,
  events: EventBus,
  logger: Logger,
): Pick<Store, "database" | "writeHealth" | "deferred"> {
  const writeHealth = new WriteHealth((failure) => {
    if (failure) logger.error({ err: failure.cause }, `${failure.message} Calls carry on.`);
    else logger.info("The database can be written again");
    events.emit("status");
  });
  const [database, deferred] = [connect(writeHealth), new DeferredWrites()];
  const writeTrial = (): Promise<unknown> => {
    // Larger than a page and new each time, so that it cannot succeed without reaching the disk.
    const [name, value] = ["trial-write", randomBytes(8192).toString("hex")];
    return database.setting.upsert({ where: { name }, create: { name, value }, update: { value } });
  };
  writeHealth.recoverBy(writeTrial, () => deferred.retry());
  return { database, writeHealth, deferred };
}
