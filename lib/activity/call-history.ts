import type { CallDetail, CallFilter, CallStatus, CallSummary } from "@/lib/contracts/activity";
import type { Page, PageQuery } from "@/lib/contracts/fields";
import { notFound } from "@/lib/contracts/problem";
import { parseJson } from "@/lib/protocol/json";
import type { Database } from "@/lib/store/database";
import { containing } from "@/lib/store/dialect";
import type { Call, Prisma } from "@/lib/store/generated/client";

/** With `userId`, only that person's calls. */
export type Selection = CallFilter & { userId?: string };

const PAYLOAD_COLUMNS = { arguments: true, result: true, truncated: true } as const;
const SEARCHED_COLUMNS = ["name", "tool", "server", "callerName", "client", "error"] as const;

function summarize(row: Omit<Call, keyof typeof PAYLOAD_COLUMNS>): CallSummary {
  const { id, startedAt, status, callerId, callerName, sessionId, userId, ...rest } = row;
  return {
    id: String(id),
    startedAt: new Date(Number(startedAt)).toISOString(),
    ...rest,
    status: status as CallStatus,
    caller: { id: callerId, name: callerName },
    session: sessionId,
  };
}

function conditionsOf(
  database: Database,
  { route, server, tool, status, session, search, userId }: Selection,
): Prisma.CallWhereInput[] {
  return [
    { route, server, status, sessionId: session, userId },
    tool === undefined ? {} : { OR: [{ tool }, { name: tool }] },
    search ? { OR: SEARCHED_COLUMNS.map((column) => ({ [column]: containing(database, search) })) } : {},
  ];
}

/** Reads the call log. Each read first writes what is queued, so a call that was answered is always found. */
export class CallHistory {
  constructor(
    private readonly database: Database,
    private readonly log: { flush(): Promise<unknown> },
  ) {}

  async list({ limit, cursor, ...filter }: Selection & PageQuery): Promise<Page<CallSummary>> {
    await this.log.flush();
    const rows = await this.database.call.findMany({
      where: { AND: conditionsOf(this.database, filter), id: cursor ? { lt: BigInt(cursor) } : undefined },
      omit: PAYLOAD_COLUMNS,
      orderBy: { id: "desc" },
      take: limit + 1,
    });
    const items = rows.slice(0, limit).map(summarize);
    return { items, nextCursor: rows.length > limit ? items.at(-1)!.id : null };
  }

  async get(id: string, userId?: string): Promise<CallDetail> {
    const row = /^\d{1,18}$/.test(id)
      ? await this.database.call.findUnique({ where: { id: BigInt(id), userId } })
      : null;
    if (!row) throw notFound("call", id);
    const { arguments: sent, result, truncated, ...rest } = row;
    return { ...summarize(rest), arguments: parseJson(sent ?? "null"), result: parseJson(result ?? "null"), truncated };
  }
}
