import { LIMITS } from "@/lib/contracts/limits";
import type { Database } from "@/lib/store/database";
import type { CallRecord } from "./call-record";
import { addToSums, type ColumnTypes } from "./json-rows";
import { binOf } from "./latency-bins";
import { storable } from "./storable";

export const MINUTE = 60;
export const HOUR = 3600;
export const DAY = 86_400;

/** How long the rollups of each span are kept, in seconds: a little more than the longest range that reads them. */
const KEPT_SECONDS = new Map([
  [MINUTE, 2 * HOUR],
  [HOUR, 8 * DAY],
  [DAY, 32 * DAY],
]);

type Key = Array<string | number>;

interface Sum {
  minute: number;
  key: Key;
  calls: number;
  errors: number;
  totalMs: number;
}

function latencyOf({ durationMs, heldMs = 0 }: CallRecord): number {
  return Math.max(0, durationMs - heldMs);
}

/** Sums that wait to be added to one table. */
class Tally {
  readonly #sums = new Map<string, Sum>();
  readonly #statement: string;

  constructor(
    private readonly database: Database,
    table: string,
    keys: ColumnTypes,
  ) {
    const sums = { calls: "bigint", errors: "bigint", totalMs: "float8" } as const;
    this.#statement = addToSums(database, table, { span: "int", start: "bigint", ...keys }, sums);
  }

  add(minute: number, key: Key, call: CallRecord): void {
    const id = `${minute}\n${key.join("\n")}`;
    let sum = this.#sums.get(id);
    if (!sum && this.#sums.size >= LIMITS.queuedCalls) return;
    if (!sum) this.#sums.set(id, (sum = { minute, key, calls: 0, errors: 0, totalMs: 0 }));
    sum.calls++;
    sum.totalMs += latencyOf(call);
    if (call.status === "error") sum.errors++;
  }

  async write(): Promise<void> {
    const written = [...this.#sums].map(([id, sum]) => ({ id, ...sum }));
    const rows = written.flatMap(({ minute, key, calls, errors, totalMs }) =>
      [...KEPT_SECONDS.keys()].map((span) => [
        span,
        minute - (minute % span),
        ...key.map(storable),
        calls,
        errors,
        totalMs,
      ]),
    );
    if (rows.length > 0) await this.database.$executeRawUnsafe(this.#statement, JSON.stringify(rows));
    // Taken off only now, so that a failed write loses nothing. Calls may have been added meanwhile.
    for (const { id, calls, errors, totalMs } of written) {
      const sum = this.#sums.get(id)!;
      sum.calls -= calls;
      sum.errors -= errors;
      sum.totalMs -= totalMs;
      if (sum.calls === 0) this.#sums.delete(id);
    }
  }
}

/** Sums of calls by minute, hour and day. Charts read these and never the log, so they outlast its retention. */
export class Rollups {
  readonly #latency: Tally;
  readonly #flows: Tally;
  readonly #tools: Tally;

  constructor(private readonly database: Database) {
    this.#latency = new Tally(database, "LatencyRollup", { bin: "int" });
    this.#flows = new Tally(database, "FlowRollup", { client: "text", route: "text", server: "text" });
    this.#tools = new Tally(database, "ToolRollup", { server: "text", tool: "text" });
  }

  add(call: CallRecord): void {
    const minute = Math.floor((call.startedAt + call.durationMs) / 60_000) * MINUTE;
    this.#latency.add(minute, [binOf(latencyOf(call))], call);
    if (call.route !== null) this.#flows.add(minute, [call.client, call.route, call.server ?? ""], call);
    if (call.method === "tools/call" && call.server !== null)
      this.#tools.add(minute, [call.server, call.tool ?? ""], call);
  }

  /** Not to be called again before it has settled. */
  async write(): Promise<void> {
    for (const tally of [this.#latency, this.#flows, this.#tools]) await tally.write();
  }

  async prune(now = Date.now()): Promise<void> {
    const where = {
      OR: [...KEPT_SECONDS].map(([span, seconds]) => ({ span, start: { lt: Math.floor(now / 1000) - seconds } })),
    };
    await this.database.latencyRollup.deleteMany({ where });
    await this.database.flowRollup.deleteMany({ where });
    await this.database.toolRollup.deleteMany({ where });
  }
}
