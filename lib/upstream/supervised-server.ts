import type PQueue from "p-queue";
import type { Logger } from "pino";
import type { ServerStatus } from "@/lib/contracts/server";
import { Cancellation } from "@/lib/protocol/cancellation";
import { EMPTY_LISTS, type Catalog } from "@/lib/protocol/catalog";
import type { CatalogStore } from "@/lib/inventory/catalog-store";
import { isStdio, type Server } from "@/lib/inventory/records";
import type { EventBus } from "@/lib/store/event-bus";
import type { Peers } from "@/lib/store/peers";
import { readFullCatalog, withNeeds } from "./catalog/read-catalog";
import type { Log } from "./channels/channel";
import { Connection } from "./connections/connection";
import type { ConnectionHost } from "./connections/connection-host";
import { gatewayOwner, ServerPool } from "./connections/server-pool";
import type { Connector, Verdict } from "./connector";
import { asConflict } from "./diagnosis/conflicts";
import { explainToAdmin, Fault, faultOf } from "./fault";
import type { ServerLogs } from "./server-logs";
import { backoffMs, within } from "./waiting";

export interface Supervision {
  connector: Connector;
  catalogs: Pick<CatalogStore, "get" | "save" | "observer">;
  logs: ServerLogs;
  events: EventBus;
  logger: Logger;
  peers: Peers;
  queues: { local: PQueue; remote: PQueue };
  pollMs: number;
}

/** A slow start gives up its place in the queue after this long, so that it cannot hold the others back. */
const QUEUE_TURN_MS = 10_000;
const SHORTEST_GAP_MS = { local: 1000, remote: 500 };
/** Reading the catalog of a stdio server at rest starts a process, so it is done this many times less often. */
const RESTING_POLL_FACTOR = 60;

const MOST_PATIENCE = 16;

const LOOP = new Fault("loop", "It leads back to a route that contains it, which would make a loop.", {
  detail: "Take it off that route, or point it at another.",
});

/** One enabled server: its status, its catalog, and the retries when it fails. */
export class SupervisedServer {
  status: ServerStatus;
  /** Until then, "ready" says only that it has a saved catalog. */
  hasBeenTried = false;
  fault: Fault | undefined;
  /** Why some calls fail while others work, as when it cannot run twice. The server stays ready. */
  warning: Fault | undefined;
  readonly pool: ServerPool;
  readonly #habits = { patience: 1 };
  #installs = 0;
  #catalogRead: Promise<unknown> | undefined;
  readonly #log: Log;
  readonly #stopped = new Cancellation();
  /** A remote server costs no process to watch, so one connection stays open for changes and health. */
  #watcher: Connection | undefined;
  readonly #host: ConnectionHost;
  #timer: NodeJS.Timeout | undefined;
  #dueAt = Infinity;
  #reading: Cancellation | undefined;
  #readAgain = false;
  #lastReadAt = 0;
  #failures = 0;

  /** `isNew`: it was just added, edited or restarted, so what the saved catalog says about reaching it is not trusted. */
  constructor(
    readonly server: Server,
    private isNew: boolean,
    private readonly supervision: Supervision,
  ) {
    const { connector, catalogs, logs, events } = supervision;
    this.#log = logs.writerFor(server);
    this.status = !isNew && catalogs.get(server.id) ? "ready" : "starting";
    this.#host = {
      connector,
      ownCredentials: connector.sources.ownCredentials,
      log: this.#log,
      catalog: () => catalogs.get(server.id),
      listed: (owner, before, after) => {
        if (!this.#stopped.cancelled) catalogs.observer?.connectionListed(server.id, owner, before, after);
      },
      listsChanged: () => events.emit("catalogs"),
      drifted: () => this.#readSoon(),
      opened: () => (this.fault ? this.#readSoon() : events.emit("servers")),
      failedToOpen: (fault) => this.#failedToOpen(fault),
      conflicted: (detail) => this.#conflicted(detail),
      neededOtherEra: (fault) => void this.#warn(fault),
      catalogReading: () => (this.#watcher ? undefined : this.#catalogRead),
      habits: this.#habits,
      installing: this.#installing,
      closed: () => events.emit("servers"),
      sessionsChanged: () => events.emit("sessions"),
      lost: () => (this.#watcher && !this.#watcher.isOpen ? this.#readSoon() : events.emit("servers")),
    };
    this.pool = new ServerPool(server, this.#host);
    this.#watcher = this.#newWatcher();
    this.#readIn(0);
  }

  /** Why no call may be sent now, if that is so. A server that has merely failed is tried again by the next call. */
  get refusal(): Fault | undefined {
    return this.fault?.kind === "loop" ? this.fault : undefined;
  }

  get isInstalling(): boolean {
    return this.#installs > 0;
  }

  /** For when the account that the catalog is read with may have changed. */
  readAgain(): void {
    this.#readIn(0);
  }

  /** For when the values for listing have changed. Callers' connections stay as they are. */
  listAnew(): void {
    void this.#watcher?.close("The values for listing changed.");
    this.#watcher = this.#newWatcher();
    this.#failures = 0;
    if (this.fault) this.#report("starting", undefined);
    this.#reading?.cancel("The values for listing changed.");
    this.#readIn(0);
  }

  /** For when the catalog has changed. */
  rereadLists(): void {
    for (const connection of [this.#watcher, ...this.pool.connections]) connection?.rereadLists();
  }

  checkHealth(): void {
    for (const connection of [this.#watcher, ...this.pool.connections]) void connection?.checkHealth();
  }

  /** It goes on serving, but leaves the catalog to the version that replaces it. */
  retire(reason: string): void {
    this.#stopped.cancel(reason);
    this.#reading?.cancel(reason);
    clearTimeout(this.#timer);
  }

  async stop(reason: string): Promise<void> {
    this.retire(reason);
    await Promise.all([
      this.#watcher?.close(reason),
      ...this.pool.connections.map((one) => this.pool.remove(one, reason)),
    ]);
  }

  readonly #installing = (isInstalling: boolean): void => {
    this.#installs += isInstalling ? 1 : -1;
    if (isInstalling) this.#log("fleet", "Installing. A first start can take minutes.");
    this.supervision.events.emit("servers");
  };

  #newWatcher(): Connection | undefined {
    const { server } = this;
    return isStdio(server.target) ? undefined : new Connection(server, gatewayOwner(server, "MCP Fleet"), this.#host);
  }

  get #openProcesses(): number {
    return this.#watcher ? 0 : this.pool.connections.filter(({ isOpen }) => isOpen).length;
  }

  #failedToOpen(fault: Fault): Fault {
    if (this.#openProcesses > 0 && fault.step !== "install" && !fault.notRun) return this.#warn(asConflict(fault));
    this.#fail(fault);
    return fault;
  }

  #conflicted(detail: string): void {
    if (this.#openProcesses > 1)
      this.#warn(asConflict(new Fault("ended", "A call was refused.", { detail, step: "start" })));
  }

  #warn(fault: Fault): Fault {
    const isNews = fault.remedy?.label !== this.warning?.remedy?.label;
    this.warning = fault;
    if (isNews) this.#log("fleet", explainToAdmin(this.server, fault));
    this.supervision.events.emit("servers");
    return fault;
  }

  #readSoon(): void {
    this.#readIn(this.#lastReadAt + SHORTEST_GAP_MS[this.#watcher ? "remote" : "local"] - Date.now());
  }

  #readIn(ms: number): void {
    if (this.#reading) this.#readAgain = true;
    if (this.#stopped.cancelled || this.#reading || Date.now() + ms >= this.#dueAt) return;
    clearTimeout(this.#timer);
    this.#dueAt = Date.now() + ms;
    this.#timer = setTimeout(() => this.#enqueue(), Math.min(Math.max(0, ms), 2 ** 31 - 1));
  }

  #enqueue(): void {
    const cancellation = (this.#reading = new Cancellation());
    this.#dueAt = Infinity;
    const queue = this.supervision.queues[this.#watcher ? "remote" : "local"];
    const priority = this.status === "starting" ? 1 : 0;
    void queue.add(() => within(QUEUE_TURN_MS, this.#read(cancellation)), { priority });
  }

  async #read(cancellation: Cancellation): Promise<void> {
    this.#readAgain = false;
    const reading = this.#readCatalog(cancellation).then(() => undefined, faultOf);
    this.#catalogRead = reading;
    const fault = await reading;
    this.#reading = this.#catalogRead = undefined;
    this.#lastReadAt = Date.now();
    if (cancellation.cancelled) return this.#readIn(0);
    // A full process table says nothing about this server; nor does a second process that fails beside a working one.
    const isWorking = fault?.kind !== "loop" && this.#openProcesses > 0;
    if (fault && this.status === "ready" && (fault.kind === "limit" || isWorking))
      return this.#readIn(this.supervision.pollMs);
    if (fault) return this.#fail(fault);

    this.#failures = 0;
    this.isNew = false;
    this.#report("ready", undefined);
    if (this.#readAgain) this.#readSoon();
    else this.#readIn(this.supervision.pollMs * RESTING_POLL_FACTOR);
  }

  async #readCatalog(cancellation: Cancellation): Promise<void> {
    const { server } = this;
    const { connector, catalogs } = this.supervision;
    const saved = catalogs.get(server.id);
    const shared =
      server.isolation === "shared" && !this.#watcher ? this.pool.connections.find(({ isOpen }) => isOpen) : undefined;
    // A shared server may be one that cannot run twice, and its one process knows what there is to list.
    if (shared && saved?.reaches.length === 0 && !this.isNew)
      return this.#save({ ...saved, lists: shared.lists ?? saved.lists });
    const request = {
      connector,
      server,
      cancellation,
      log: this.#log,
      saved: this.isNew ? undefined : saved,
      verdict: this.#verdict(saved),
      patience: this.#habits.patience,
      installing: this.#installing,
    };
    const full = await readFullCatalog(request);
    const isLoop = full.reaches.includes(server.id);
    const catalog = isLoop ? { ...full, lists: EMPTY_LISTS } : await withNeeds(full, request);
    if (cancellation.cancelled) return;
    await this.#save(catalog);
    if (isLoop) throw LOOP;
    await this.#watcher?.open();
  }

  #verdict(saved: Catalog | undefined): Verdict {
    // Some older servers fall silent for good after a request that they do not know, so every other try leaves it out.
    if (this.fault?.kind === "timeout" && this.#failures % 2 === 1) return { era: "legacy" };
    return saved && !this.isNew && !this.fault ? saved : {};
  }

  async #save(catalog: Catalog): Promise<void> {
    const { catalogs, logger } = this.supervision;
    const before = catalogs.get(this.server.id);
    await catalogs.save(this.server.id, catalog).catch((error: unknown) => {
      logger.error({ err: error, server: this.server.name }, "The catalog could not be saved");
    });
    if (catalogs.get(this.server.id) === before) return;
    if (before) this.rereadLists();
    // "Ready" here must mean that the tools are listed on every node.
    await this.supervision.peers.settle();
  }

  #fail(fault: Fault): void {
    // It may be a slow start that we cannot recognise, and would otherwise be killed for ever.
    if (fault.kind === "timeout") this.#habits.patience = Math.min(this.#habits.patience * 2, MOST_PATIENCE);
    this.#report(fault.kind === "auth" ? "needs-auth" : "failed", fault);
    if (fault.kind === "loop") for (const one of this.pool.connections) void this.pool.remove(one, fault.message);
    this.#readIn(backoffMs(++this.#failures, 500, fault.kind === "loop" ? 5000 : 60_000));
  }

  #report(status: ServerStatus, fault: Fault | undefined): void {
    const isNews = status !== this.status || fault?.message !== this.fault?.message;
    this.status = status;
    this.fault = fault;
    const { logger, events } = this.supervision;
    if (!this.hasBeenTried) events.emit("health");
    this.hasBeenTried = true;
    if (!isNews) return;
    const cause = fault && explainToAdmin(this.server, { message: fault.message });
    this.#log("fleet", cause ?? (status === "ready" ? "Ready." : "Starting."));
    logger[fault ? "warn" : "info"]({ server: this.server.name, status, cause }, "Server status changed");
    events.emit("servers");
  }
}
