import type { CheckRun } from "@/lib/contracts/check";
import type { ServerView } from "@/lib/contracts/server";
import { checkWithId, listChecks, saveCheck, saveRun, type Check, type CheckSettings } from "@/lib/inventory/checks";
import type { Database } from "@/lib/store/database";
import type { EventBus } from "@/lib/store/event-bus";
import type { Prisma } from "@/lib/store/generated/client";
import type { Vault } from "@/lib/store/vault";
import type { CheckRunner, Finding, Occasion, ToolCaller } from "./check-runner";

interface Parts {
  database: Database;
  vault: Vault;
  events: EventBus;
  runner: CheckRunner;
  via: ToolCaller;
}

/** The team's checks, and how each went when it last ran. */
export class Checks {
  constructor(readonly parts: Parts) {}

  list(where?: Prisma.CheckWhereInput): Promise<Check[]> {
    return listChecks(this.parts, where);
  }

  withId(id: string): Promise<Check> {
    return checkWithId(this.parts, id);
  }

  async save(settings: CheckSettings, ownerId: string | null, savedId?: string): Promise<Check> {
    const id = await saveCheck(this.parts, settings, ownerId, savedId);
    this.parts.events.emit("checks");
    return this.withId(id);
  }

  async delete(id: string): Promise<void> {
    await this.parts.database.check.deleteMany({ where: { id } });
    this.parts.events.emit("checks");
  }

  /** Runs it on the fleet as it is, and keeps the outcome. */
  async run(check: Check, occasion: Omit<Occasion, "via">): Promise<CheckRun> {
    const finding = await this.parts.runner.run(check, { ...occasion, via: this.parts.via });
    if (!occasion.cancellation.cancelled) await this.record(check, finding);
    return finding.run;
  }

  async record({ id }: Check, { run, serverId }: Finding): Promise<void> {
    await saveRun(this.parts, id, run, serverId);
    this.parts.events.emit("checks");
  }

  /** By server id. */
  async health(serverId?: string): Promise<Map<string, ServerView["checks"]>> {
    const where = { reachedId: serverId ?? { not: null } };
    const groups = await this.parts.database.check.groupBy({ by: ["reachedId", "state"], where, _count: true });
    const health = new Map<string, ServerView["checks"]>();
    for (const { reachedId, state, _count: count } of groups) {
      const { total = 0, failing = 0 } = health.get(reachedId!) ?? {};
      health.set(reachedId!, { total: total + count, failing: failing + (state === "failed" ? count : 0) });
    }
    return health;
  }
}
