import { setImmediate as nextTurn } from "node:timers/promises";
import type { AuditEvent, AuditFilter } from "@/lib/contracts/audit";
import type { Page, PageQuery } from "@/lib/contracts/fields";
import type { Database } from "@/lib/store/database";
import type { Prisma } from "@/lib/store/generated/client";
import { fromRow, type AuditRow } from "./audit-row";

const SEARCHED_COLUMNS = ["actorName", "address", "action", "target", "details"] as const;
const PORTION = 500;

/** To LIKE, `%` and `_` are wildcards and a backslash may be an escape, so the database only narrows the rows down. */
function loosely(text: string): string {
  return text.replace(/[%\\]/g, "_");
}

function wordsOf({ search = "" }: AuditFilter): string[] {
  return search.toLowerCase().match(/[^\s"]+/g) ?? [];
}

function conditionsOf(filter: AuditFilter): Prisma.AuditEventWhereInput[] {
  const { actor, action, target, outcome, since, until } = filter;
  return [
    { target, outcome, time: { gte: since && new Date(since), lt: until && new Date(until) } },
    actor ? { OR: [{ actorId: actor }, { actorName: actor }] } : {},
    action ? { OR: [{ action }, { action: { startsWith: `${loosely(action)}.` } }] } : {},
    ...wordsOf(filter).map((word) => ({
      OR: SEARCHED_COLUMNS.map((column) => ({ [column]: { contains: loosely(word) } })),
    })),
  ];
}

function matches(row: AuditRow, filter: AuditFilter): boolean {
  const text = SEARCHED_COLUMNS.map((column) => row[column]).join(" ");
  return (
    (!filter.action || `${row.action}.`.startsWith(`${filter.action}.`)) &&
    wordsOf(filter).every((word) => text.toLowerCase().includes(word))
  );
}

/** Reads the audit trail, newest first. Each read waits for the entries that are being written, so none is missed. */
export class AuditHistory {
  constructor(
    private readonly database: Database,
    private readonly trail: { whenWritten(): Promise<unknown> },
  ) {}

  async list({ limit, cursor, ...filter }: AuditFilter & PageQuery): Promise<Page<AuditEvent>> {
    const found: AuditEvent[] = [];
    for await (const events of this.portions(filter, cursor, Math.min(Math.max(limit, 100) + 1, PORTION)))
      if (found.push(...events) > limit) break;
    const items = found.slice(0, limit);
    return { items, nextCursor: found.length > limit ? items.at(-1)!.id : null };
  }

  async *portions(filter: AuditFilter, cursor?: string, take = PORTION): AsyncGenerator<AuditEvent[]> {
    await this.trail.whenWritten();
    // Queries run on the event loop; calls get their turn between portions.
    for (let before = cursor || undefined; ; await nextTurn()) {
      const rows = await this.database.auditEvent.findMany({
        where: { AND: conditionsOf(filter), id: { lt: before } },
        orderBy: { id: "desc" },
        take,
      });
      yield rows.filter((row) => matches(row, filter)).map(fromRow);
      if (rows.length < take) return;
      before = rows.at(-1)!.id;
    }
  }
}
