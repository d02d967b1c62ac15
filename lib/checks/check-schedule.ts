import type { Logger } from "pino";
import { Incidents } from "@/lib/alerts/incidents";
import type { Webhooks } from "@/lib/alerts/webhooks";
import type { CheckRun } from "@/lib/contracts/check";
import type { Check } from "@/lib/inventory/checks";
import type { InventoryReader } from "@/lib/inventory/inventory";
import { Cancellation } from "@/lib/protocol/cancellation";
import type { Database } from "@/lib/store/database";
import type { EventBus } from "@/lib/store/event-bus";
import type { Peers } from "@/lib/store/peers";
import { readSetting, saveSetting } from "@/lib/store/setting-rows";
import { Unwritable } from "@/lib/store/write-health";
import type { Supervisor } from "@/lib/upstream/supervisor";
import { NO_OWNER, unattendedCallerOf } from "./check-caller";
import { runOf } from "./check-runner";
import type { Checks } from "./checks";

interface Parts {
  database: Database;
  inventory: InventoryReader;
  supervisor: Supervisor;
  checks: Checks;
  webhooks: Webhooks;
  events: EventBus;
  peers: Peers;
  logger: Logger;
}

const TICK_MS = 1000;
/** In case another node's word of a new check was lost. */
const LONGEST_REST_MS = 60_000;
const AT_ONCE = 4;
const ANNOUNCED = "announced-checks";

/** Runs the checks that are due, and announces those that keep failing. In a cluster the leader does so. */
export class CheckSchedule {
  readonly #running = new Map<string, Cancellation>();
  #incidents: Incidents | undefined;
  #lookAt = 0;
  #isLooking = false;
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly parts: Parts) {}

  start(): void {
    this.parts.events.watch((topic) => void (topic === "checks" && (this.#lookAt = 0)));
    this.#timer = setInterval(() => void this.#tick(), TICK_MS);
  }

  stop(): void {
    clearInterval(this.#timer);
    for (const cancellation of this.#running.values()) cancellation.cancel("MCP Fleet is shutting down.");
  }

  async #tick(): Promise<void> {
    if (!this.parts.peers.isLeader) return void ((this.#incidents = undefined), (this.#lookAt = 0));
    if (this.#isLooking || Date.now() < this.#lookAt) return;
    [this.#isLooking, this.#lookAt] = [true, Date.now() + LONGEST_REST_MS];
    await this.#startDue().catch(this.#complain);
    this.#isLooking = false;
  }

  async #startDue(): Promise<void> {
    const { database, supervisor } = this.parts;
    const rows = await database.check.findMany({
      where: { intervalSeconds: { not: null } },
      select: { id: true, ranAt: true, intervalSeconds: true, reachedId: true },
    });
    const waiting = rows
      .filter(({ id }) => !this.#running.has(id))
      .map((row) => ({ ...row, dueAt: (row.ranAt?.getTime() ?? 0) + row.intervalSeconds! * 1000 }))
      .sort((a, b) => a.dueAt - b.dueAt);
    for (const { id, dueAt, reachedId } of waiting) {
      const isStarting = supervisor.get(reachedId ?? "")?.status === "starting";
      if (dueAt > Date.now() || isStarting || this.#running.size >= AT_ONCE)
        this.#lookAt = Math.min(this.#lookAt, dueAt);
      else void this.#run(id).catch(this.#complain);
    }
  }

  async #run(id: string): Promise<void> {
    const { checks, inventory } = this.parts;
    const cancellation = new Cancellation();
    this.#running.set(id, cancellation);
    try {
      const [check] = await checks.list({ id });
      if (!check) return;
      const caller = unattendedCallerOf(check, inventory.snapshot);
      if (!caller)
        return await checks.record(check, {
          run: runOf({ state: "skipped", faults: [NO_OWNER] }),
          serverId: undefined,
        });
      const run = await checks.run(check, { caller, cancellation, isAttended: false });
      if (!cancellation.cancelled) await this.#announce(check, run);
    } finally {
      this.#running.delete(id);
    }
  }

  async #announce({ id, name, tool, reachedId }: Check, { state, faults, server }: CheckRun): Promise<void> {
    const { database, inventory, supervisor, webhooks } = this.parts;
    const { webhook, afterSeconds } = inventory.snapshot.policy.alerts;
    // A server that is down has its own message.
    const isDown = (supervisor.get(reachedId ?? "")?.status ?? "ready") !== "ready";
    if (!webhook || state === "skipped" || isDown) return;
    const announced = this.#incidents ? [] : (JSON.parse((await readSetting(database, ANNOUNCED)) ?? "[]") as string[]);
    const incidents = (this.#incidents ??= new Incidents(announced));
    const news = incidents.note(id, state === "failed", Date.now(), afterSeconds * 1000);
    if (!news) return;
    const subject = `The check "${name}"${server ? ` of ${server}` : ""}`;
    webhooks.send("alerts", {
      type: `check.${news}`,
      text: news === "failed" ? `${subject} is failing. ${faults.join(" ")}` : `${subject} passes again.`,
      path: "/checks",
      data: { id, check: name, server, tool, faults },
    });
    await saveSetting(database, ANNOUNCED, JSON.stringify(incidents.announced));
  }

  readonly #complain = (error: unknown): void => {
    if (!(error instanceof Unwritable)) this.parts.logger.warn({ err: error }, "A scheduled check could not be run");
  };
}
