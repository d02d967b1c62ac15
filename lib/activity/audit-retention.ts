import { AUDIT_LIMITS } from "@/lib/contracts/audit";
import { DAY_MS } from "@/lib/contracts/durations";
import type { Database } from "@/lib/store/database";
import type { Prisma } from "@/lib/store/generated/client";
import { STRANGER } from "./audit-trail";

const PAUSE_MS = 10 * 60_000;
// Other writes wait for as long as one portion takes.
const PORTION = 500;
const ANONYMOUS = { actorId: STRANGER.id };
const MINOR = { OR: [ANONYMOUS, { outcome: "refused", NOT: ANONYMOUS }] };

/** Bounds the audit trail by age and by rows. */
export class AuditRetention {
  #dueAt = 0;

  constructor(
    private readonly database: Database,
    private readonly days: number,
    private readonly limits: { rows: number; minorRows: number } = AUDIT_LIMITS,
  ) {}

  /** May be called often: counting reads the whole table, so most calls do nothing. */
  async prune(now = Date.now()): Promise<void> {
    if (now < this.#dueAt) return;
    this.#dueAt = now + PAUSE_MS;
    const { auditEvent } = this.database;
    await this.#removeOldest({ time: { lt: new Date(now - this.days * DAY_MS) } }, Infinity);
    for (const where of MINOR.OR)
      await this.#removeOldest(where, (await auditEvent.count({ where })) - this.limits.minorRows);

    // The busiest actor gives way, so that nobody can push another's entries out by making many of their own.
    for (let excess = (await auditEvent.count({ where: { NOT: MINOR } })) - this.limits.rows; excess > 0;) {
      const [busiest] = await auditEvent.groupBy({
        by: ["actorId"],
        where: { NOT: MINOR },
        _count: true,
        orderBy: { _count: { actorId: "desc" } },
        take: 1,
      });
      if (!busiest) return;
      const count = Math.min(excess, Math.ceil(busiest._count / 2));
      await this.#removeOldest({ actorId: busiest.actorId, NOT: MINOR }, count);
      excess -= count;
    }
  }

  async #removeOldest(where: Prisma.AuditEventWhereInput, count: number): Promise<void> {
    const { auditEvent } = this.database;
    for (let left = count; left > 0; left -= PORTION) {
      const take = Math.min(left, PORTION);
      const rows = await auditEvent.findMany({ where, select: { id: true }, orderBy: { time: "asc" }, take });
      if (rows.length === 0) return;
      await auditEvent.deleteMany({ where: { id: { in: rows.map(({ id }) => id) } } });
    }
  }
}
