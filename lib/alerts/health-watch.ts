import type { Logger } from "pino";
import { storable } from "@/lib/activity/storable";
import type { ServerStatus } from "@/lib/contracts/server";
import type { Inventory } from "@/lib/inventory/inventory";
import type { Server } from "@/lib/inventory/records";
import type { Database } from "@/lib/store/database";
import type { EventBus } from "@/lib/store/event-bus";
import type { Peers } from "@/lib/store/peers";
import { readSetting, saveSetting } from "@/lib/store/setting-rows";
import { Unwritable } from "@/lib/store/write-health";
import { explainToAdmin } from "@/lib/upstream/fault";
import type { Supervisor } from "@/lib/upstream/supervisor";
import { worstFirst } from "@/lib/upstream/worst-status";
import { Incidents, type Announcement } from "./incidents";
import type { NewStatus, StatusHistory } from "./status-history";
import type { WebhookEvent, Webhooks } from "./webhooks";

interface Parts {
  database: Database;
  inventory: Inventory;
  supervisor: Supervisor;
  statusHistory: StatusHistory;
  webhooks: Webhooks;
  events: EventBus;
  peers: Peers;
  logger: Logger;
}

interface Health {
  status: ServerStatus;
  cause: string | null;
}

interface Memory {
  incidents: Incidents;
  statuses: Map<string, string>;
  savedAnnounced: string;
}

const NEWS = new Set(["servers", "health", "settings", "status"]);
const TICK_MS = 500;
const ANNOUNCED = "announced-failures";
const CAUSE_CHARS = 500;

function eventOf(
  { name, tags }: Server,
  announcement: Announcement,
  { status, cause }: Health,
  routes: string[],
): WebhookEvent {
  const affected = routes.length > 0 ? ` (on ${routes.slice(0, 10).join(", ")})` : "";
  const news = announcement === "failed" ? `is failing. ${cause ?? ""}`.trim() : "has recovered.";
  return {
    type: `server.${announcement}`,
    text: `The server ${name}${affected} ${news}`,
    path: `/servers/${name}`,
    data: { server: name, status, cause, routes, tags },
  };
}

/** Records changes of servers' status, and announces the lasting ones. In a cluster the leader does so for all nodes. */
export class HealthWatch {
  readonly #troubles: () => Promise<Array<Array<Health & { id: string }>>>;
  #memory: Memory | undefined;
  #hasNews = true;
  #isLooking = false;
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly parts: Parts) {
    this.#troubles = parts.peers.share("servers in trouble", () => this.#ownTroubles());
  }

  start(): void {
    this.parts.events.watch((topic) => (this.#hasNews ||= NEWS.has(topic)));
    this.#timer = setInterval(() => void this.#tick(), TICK_MS);
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  #ownTroubles(): Array<Health & { id: string }> {
    return [...this.parts.inventory.snapshot.servers.values()].flatMap((server) => {
      const running = this.parts.supervisor.newest(server.id);
      const [status, fault] = [running?.hasBeenTried ? running.status : "starting", running?.fault];
      if (!server.enabled || status === "ready") return [];
      // Without the detail, which is the server's own output.
      const cause = fault && String(storable(explainToAdmin(server, { message: fault.message }).slice(0, CAUSE_CHARS)));
      return { id: server.id, status, cause: cause ?? null };
    });
  }

  async #tick(): Promise<void> {
    if (!this.parts.peers.isLeader) return void (this.#memory = undefined);
    if (this.#isLooking || (this.#memory && !this.#hasNews && !this.#memory.incidents.isWaiting)) return;
    [this.#isLooking, this.#hasNews] = [true, false];
    try {
      await this.#look((this.#memory ??= await this.#recall()));
    } catch (error) {
      if (!(error instanceof Unwritable))
        this.parts.logger.warn({ err: error }, "Servers' status could not be recorded");
    }
    this.#isLooking = false;
  }

  async #recall(): Promise<Memory> {
    const savedAnnounced = (await readSetting(this.parts.database, ANNOUNCED)) ?? "[]";
    const incidents = new Incidents(JSON.parse(savedAnnounced) as string[]);
    return { incidents, savedAnnounced, statuses: await this.parts.statusHistory.latest() };
  }

  async #look(memory: Memory): Promise<void> {
    const { inventory, peers, database } = this.parts;
    const { servers } = inventory.snapshot;
    const answers = await this.#troubles();
    // A node that is silent may be the one on which a server fails.
    if (answers.length < peers.count) return void (this.#hasNews = true);
    const troubles = new Map(
      worstFirst(answers.flat())
        .reverse()
        .map((one) => [one.id, one]),
    );
    for (const id of memory.incidents.ids) if (!servers.get(id)?.enabled) memory.incidents.forget(id);
    for (const id of memory.statuses.keys()) if (!servers.has(id)) memory.statuses.delete(id);

    const changes: NewStatus[] = [];
    for (const server of servers.values()) {
      const { status, cause } = troubles.get(server.id) ?? {
        status: server.enabled ? "ready" : "disabled",
        cause: null,
      };
      if (status === "starting") continue;
      if (status !== memory.statuses.get(server.id)) changes.push({ serverId: server.id, status, cause });
      if (server.enabled) this.#announce(memory, server, { status, cause });
    }
    const announced = JSON.stringify(memory.incidents.announced);
    if (announced !== memory.savedAnnounced) await saveSetting(database, ANNOUNCED, announced);
    memory.savedAnnounced = announced;
    await this.#record(memory, changes);
  }

  #announce({ incidents }: Memory, server: Server, health: Health): void {
    const { snapshot } = this.parts.inventory;
    const { webhook, afterSeconds } = snapshot.policy.alerts;
    // A webhook that is set later is then told of what is failing at that time.
    if (!webhook) return incidents.forget(server.id);
    const announcement = incidents.note(server.id, health.status !== "ready", Date.now(), afterSeconds * 1000);
    if (!announcement) return;
    const routes = snapshot.routesWith(server).map(({ slug }) => slug);
    this.parts.webhooks.send("alerts", eventOf(server, announcement, health, routes));
  }

  async #record({ statuses }: Memory, all: NewStatus[]): Promise<void> {
    const { statusHistory, inventory, events } = this.parts;
    const changes = all.filter(({ serverId }) => inventory.snapshot.servers.has(serverId));
    if (changes.length === 0) return;
    await statusHistory.add(changes);
    for (const { serverId, status } of changes) {
      if (statuses.has(serverId)) await statusHistory.trim(serverId);
      statuses.set(serverId, status);
    }
    events.emit("health");
  }
}
