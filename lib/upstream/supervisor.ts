import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import PQueue from "p-queue";

import type { ServerCheck } from "@/lib/contracts/server";
import type { Cancellation } from "@/lib/protocol/cancellation";
import { keyOf } from "@/lib/protocol/catalog";
import type { Peer } from "@/lib/protocol/exchange";

import {
  isOpenApi,
  isStdio,
  personalFieldsOf,
  sourceOf,
  type Server,
  type ServerSettings,
} from "@/lib/inventory/records";
import type { CatalogStore } from "@/lib/inventory/catalog-store";
import { changesIn } from "@/lib/inventory/changes";
import { CATALOG_HOLDER } from "@/lib/inventory/personal/values";
import type { Snapshot } from "@/lib/inventory/snapshot";

import { readFullCatalog } from "./catalog/read-catalog";
import type { Connection } from "./connections/connection";
import { Connector, type ConnectorSettings, type Sources } from "./connector";
import { diagnose } from "./diagnosis/diagnose";
import { explainToAdmin, faultOf } from "./fault";
import type { Launcher } from "./processes/launcher";
import { Replacements } from "./replacements";
import type { ServerLogs } from "./server-logs";
import { SupervisedServer, type Supervision } from "./supervised-server";
import { Trial } from "./trial";

export interface SupervisorSettings extends ConnectorSettings {
  pollMs: number;
}

const IDLE_CHECK_MS = 250;
const CHECKED_AT_ONCE = 4;
const CHECK_PAUSE_MS = 50;

/** The settings that a running connection depends on. */
function connectionSettings({
  name,
  type,
  target,
  protocol,
  isolation,
  forwardRoots,
  timeoutMs,
  startTimeoutMs,
  idleMs,
}: Server): unknown {
  return { name, type, target, protocol, isolation, forwardRoots, timeoutMs, startTimeoutMs, idleMs };
}

/** What calls need of the supervisor. */
export type RunningServers = Pick<
  Supervisor,
  "get" | "serversWithOwnLists" | "connectionsUsedBy" | "closeConnectionsOf"
>;

/** Keeps what is running in line with the inventory. */
export class Supervisor {
  readonly #running = new Map<string, SupervisedServer>();
  readonly #replacements = new Replacements();
  readonly #supervision: Supervision & { catalogs: CatalogStore };
  readonly #timers: NodeJS.Timeout[];
  #known: Snapshot | undefined;
  #closed = false;

  constructor(
    private readonly launcher: Launcher,
    private readonly sources: Sources,
    readonly logs: ServerLogs,
    surroundings: Pick<Supervision, "events" | "logger" | "peers"> & { catalogs: CatalogStore },
    settings: SupervisorSettings,
  ) {
    const queues = { local: new PQueue({ concurrency: 4 }), remote: new PQueue({ concurrency: 16 }) };
    const connector = new Connector(launcher, sources, settings);
    this.#supervision = { ...surroundings, connector, logs, queues, pollMs: settings.pollMs };
    launcher.makeRoom = (callerId) => this.#closeLeastUsedProcess(callerId);
    this.#timers = [
      setInterval(() => this.#running.forEach(({ pool }) => pool.closeIdle(Date.now())), IDLE_CHECK_MS),
      setInterval(() => this.#replacements.closeDrained(), IDLE_CHECK_MS),
      setInterval(() => void this.#checkAll(settings.pollMs), settings.pollMs),
    ];
    const { events } = surroundings;
    events.subscribe(
      (topic) => topic === "servers" && this.#replacements.promote(this.#running) && events.emit("catalogs"),
    );
  }

  /** Also those that were replaced and still finish their calls. */
  get #serving(): SupervisedServer[] {
    return [...this.#running.values(), ...this.#replacements.draining];
  }

  /** Those who own a connection. */
  get callerIds(): string[] {
    return this.#serving.flatMap(({ pool }) => pool.connections.flatMap(({ owner }) => owner.caller?.id ?? []));
  }

  /** The ids of the servers of which some connection lists other things than the saved catalog. */
  get serversWithOwnLists(): string[] {
    const running = [...this.#running.values()];
    return running.filter(({ pool }) => pool.connections.some(({ lists }) => lists)).map(({ server }) => server.id);
  }

  /** Undefined for a disabled server. */
  get(serverId: string): SupervisedServer | undefined {
    return this.#running.get(serverId);
  }

  /** The one with the saved settings, which during a change of version is not yet the one that serves. */
  newest(serverId: string): SupervisedServer | undefined {
    return this.#replacements.successorOf(serverId) ?? this.#running.get(serverId);
  }

  /** Resolves once the saved settings have started or failed to, on this node. */
  whenTried(serverId: string): Promise<void> {
    return new Promise((resolve) => {
      const look = (): void => {
        if (this.newest(serverId)?.status === "starting") return;
        stopLooking();
        resolve();
      };
      const stopLooking = this.#supervision.events.subscribe(look);
      look();
    });
  }

  /** Whoever asks stops it. */
  startTrial(server: Server): Trial {
    return new Trial(server, this.#supervision);
  }

  apply(snapshot: Snapshot): void {
    const before = this.#known;
    this.#known = snapshot;
    const changes = changesIn(before?.servers ?? new Map<string, Server>(), snapshot.servers);
    for (const { id, after } of changes) {
      const running = this.newest(id)?.server;
      if (!after) void this.#stop(id, "It was removed.").then(() => this.#removeFolders(id));
      else if (!after.enabled) void this.#stop(id, "It was disabled.");
      else if (running && !isDeepStrictEqual(connectionSettings(after), connectionSettings(running)))
        this.#change(running, after);
      if (after) continue;
      this.#supervision.catalogs.forget(id);
      this.logs.forget(id);
    }
    for (const { id, after } of changes) if (after && !this.#running.has(id)) this.#start(after, before !== undefined);
    if (before) this.#applyValues(before, snapshot);
  }

  restart(server: Server): void {
    void this.#stop(server.id, "It was restarted.");
    if (isOpenApi(server.target)) this.sources.apis.forget(server.target);
    this.#start(server, true);
    this.#supervision.events.emit("servers");
  }

  /** Tries settings that are not saved. */
  async check(server: ServerSettings, cancellation: Cancellation): Promise<ServerCheck> {
    const { connector } = this.#supervision;
    try {
      const { lists } = await readFullCatalog({ connector, server, verdict: {}, cancellation, log: () => undefined });
      return { status: "ready", error: null, diagnosis: null, tools: lists.tools.map((tool) => keyOf("tools", tool)) };
    } catch (error) {
      const fault = faultOf(error);
      return {
        status: fault.kind === "auth" ? "needs-auth" : "failed",
        error: explainToAdmin(server, fault),
        diagnosis: diagnose(server, fault),
        tools: [],
      };
    }
  }

  connectionsUsedBy(peer: Peer): Connection[] {
    return this.#serving.flatMap(({ pool }) => pool.usedBy(peer));
  }

  closeConnectionsOf(ownerId: string, reason: string): void {
    for (const { pool } of this.#serving) for (const one of pool.ofOwner(ownerId)) void pool.remove(one, reason);
  }

  /** For a user whose access or account has changed: on one server, or on all. */
  closeConnectionsOfUser(userId: string, reason: string, serverId?: string): void {
    for (const { pool, server } of this.#serving) {
      const own =
        serverId && server.id !== serverId
          ? []
          : pool.connections.filter(({ owner }) => owner.caller?.userId === userId);
      for (const one of own) void pool.remove(one, reason);
    }
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#timers.forEach(clearInterval);
    const reason = "MCP Fleet is shutting down.";
    const stopping = [...this.#running.values()].map((running) => running.stop(reason));
    this.#running.clear();
    await Promise.all([...stopping, this.#replacements.stop(reason), this.launcher.close()]);
  }

  #applyValues(before: Snapshot, snapshot: Snapshot): void {
    const changed = changesIn(before.personalValues, snapshot.personalValues).map((one) => (one.after ?? one.before)!);
    for (const { serverId, holder } of changed) {
      const running = this.#running.get(serverId);
      if (!running || holder !== CATALOG_HOLDER) continue;
      if (isOpenApi(running.server.target)) this.sources.apis.forget(running.server.target);
      running.listAnew();
    }
    // A person who leaves a group loses its values.
    const ids =
      before.users === snapshot.users ? new Set(changed.map(({ serverId }) => serverId)) : this.#running.keys();
    for (const id of ids) {
      const running = this.#running.get(id);
      if (running && personalFieldsOf(running.server.target)) running.pool.closeOutdated();
    }
  }

  /** A few at a time, over half the interval: a thousand answers at once would hold calls up. */
  async #checkAll(pollMs: number): Promise<void> {
    const ids = [...this.#running.keys()];
    const pauseMs = Math.min(CHECK_PAUSE_MS, (pollMs * CHECKED_AT_ONCE) / 2 / ids.length);
    while (ids.length > 0) {
      for (const id of ids.splice(0, CHECKED_AT_ONCE)) this.#running.get(id)?.checkHealth();
      await sleep(pauseMs, undefined, { ref: false });
    }
  }

  /** Any other edit stops the server at once, since it may be meant to take something away. */
  #change(before: Server, after: Server): void {
    const [serving, from, to] = [this.#running.get(after.id)!, sourceOf(before.target), sourceOf(after.target)];
    if (from && to && from.version !== to.version && !to.isEdited && serving.status === "ready" && !this.#closed)
      this.#replacements.begin(serving, new SupervisedServer(after, true, this.#supervision));
    else void this.#stop(after.id, "Its settings changed.");
  }

  #start(server: Server, isNew: boolean): void {
    if (server.enabled && !this.#closed)
      this.#running.set(server.id, new SupervisedServer(server, isNew, this.#supervision));
  }

  async #stop(serverId: string, reason: string): Promise<void> {
    const stopping = this.#running.get(serverId)?.stop(reason);
    this.#running.delete(serverId);
    await Promise.all([stopping, this.#replacements.stop(reason, serverId)]);
  }

  #removeFolders(serverId: string): Promise<void> {
    return this.launcher.sandboxes.forget(serverId).catch((error: unknown) => {
      this.#supervision.logger.warn({ err: error }, "A sandbox's folders could not be removed");
    });
  }

  #closeLeastUsedProcess(callerId: string | undefined): Promise<void> | undefined {
    const [oldest] = [...this.#running.values()]
      .filter(({ server }) => isStdio(server.target))
      .flatMap(({ pool }) => pool.connections)
      .filter(({ isOpen, runningCalls, subscriptions }) => isOpen && runningCalls === 0 && !subscriptions.hasListener)
      .filter(({ owner }) => !callerId || owner.caller?.id === callerId)
      .sort((a, b) => a.lastUsedAt - b.lastUsedAt);
    return (
      oldest &&
      this.#running.get(oldest.server.id)?.pool.evict(oldest, "to make room for another process (FLEET_MAX_PROCESSES)")
    );
  }
}
