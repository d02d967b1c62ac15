import PQueue from "p-queue";
import type { CatalogStore } from "@/lib/inventory/catalog-store";
import type { Server } from "@/lib/inventory/records";
import type { Catalog } from "@/lib/protocol/catalog";
import { EventBus } from "@/lib/store/event-bus";
import { Peers } from "@/lib/store/peers";
import { ServerLogs } from "./server-logs";
import { SupervisedServer, type Supervision } from "./supervised-server";

/** Settings that run beside the fleet. Their catalog, log and status are their own, and no client reaches them. */
export class Trial {
  readonly events = new EventBus();
  readonly logs = new ServerLogs(this.events);
  readonly running: SupervisedServer;
  /** Resolves once the first start has worked, failed or been stopped. */
  readonly settled: Promise<void>;
  catalog: Catalog | undefined;
  #settle!: () => void;

  constructor(server: Server, { connector, logger, pollMs }: Supervision) {
    const catalogs: Pick<CatalogStore, "get" | "save" | "observer"> = {
      get: () => this.catalog,
      save: (_id, catalog) => Promise.resolve(void (this.catalog = catalog)),
      observer: undefined,
    };
    const [{ events, logs }, queue, tried] = [this, new PQueue(), { ...server, enabled: true, isTrial: true }];
    this.running = new SupervisedServer(tried, true, {
      ...{ connector, catalogs, logs, events, pollMs },
      logger: logger.child({ isTrial: true }),
      peers: new Peers(),
      queues: { local: queue, remote: queue },
    });
    this.settled = new Promise((resolve) => (this.#settle = resolve));
    events.subscribe(() => this.running.status !== "starting" && this.#settle());
  }

  async stop(): Promise<void> {
    await this.running.stop("Its trial is over.");
    this.#settle();
  }
}
