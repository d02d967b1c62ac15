import { LIMITS } from "@/lib/contracts/limits";
import type { Database } from "@/lib/store/database";
import { deleteInPortions } from "@/lib/store/dialect";
import { newId } from "@/lib/store/tokens";
import type { CallRecord } from "./call-record";
import { binOf } from "./latency-bins";
import { addToRollups, type KeyColumns, type RollupBatch, type TableSums } from "./rollup-writer";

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
  key: Key;
  calls: number;
  errors: number;
  totalMs: number;
}

/** A level for each part of a key, since joining the parts would make and hash a new string for every call. */
type Tree = Map<string | number, Tree | Sum>;

/** Sums that wait to be added to one table. */
class Tally {
  #tree: Tree = new Map();
  #sums: Sum[] = [];

  constructor(
    readonly table: string,
    private readonly keys: KeyColumns,
  ) {}

  /** The key begins with the minute. */
  add(key: Key, latencyMs: number, isError: boolean): void {
    let node: Tree | Sum = this.#tree;
    for (let at = 0; at < key.length; at++) {
      const level = node as Tree;
      let next = level.get(key[at]!);
      if (!next) {
        if (this.#sums.length >= LIMITS.queuedCalls) return;
        if (at < key.length - 1) next = new Map();
        else this.#sums.push((next = { key, calls: 0, errors: 0, totalMs: 0 }));
        level.set(key[at]!, next);
      }
      node = next;
    }
    const sum = node as Sum;
    sum.calls++;
    sum.totalMs += latencyMs;
    if (isError) sum.errors++;
  }

  take(): TableSums {
    const values: Key = [];
    for (const { key, calls, errors, totalMs } of this.#sums) values.push(...key, calls, errors, totalMs);
    this.#tree = new Map();
    this.#sums = [];
    return { table: this.table, keys: this.keys, values };
  }
}

/** Sums of calls by minute, hour and day. Charts read these and never the log, so they outlast its retention. */
export class Rollups {
  readonly #latency = new Tally("LatencyRollup", { bin: "int" });
  readonly #flows = new Tally("FlowRollup", { client: "text", route: "text", server: "text" });
  readonly #tools = new Tally("ToolRollup", { server: "text", tool: "text" });
  readonly #tallies = [this.#latency, this.#flows, this.#tools];
  /** It is tried again unchanged, since it may have been committed after all. */
  #unwritten: RollupBatch | undefined;

  constructor(private readonly database: Database) {}

  add({ startedAt, durationMs, heldMs = 0, status, client, route, server, method, tool }: CallRecord): void {
    const minute = Math.floor((startedAt + durationMs) / 60_000) * MINUTE;
    const latencyMs = Math.max(0, durationMs - heldMs);
    const isError = status === "error";
    this.#latency.add([minute, binOf(latencyMs)], latencyMs, isError);
    this.#flows.add([minute, client, route ?? "", server ?? ""], latencyMs, isError);
    if (method === "tools/call" && server !== null) this.#tools.add([minute, server, tool ?? ""], latencyMs, isError);
  }

  /** Not to be called again before it has settled. */
  async write(): Promise<void> {
    if (this.#unwritten) await this.#writeBatch(this.#unwritten);
    const tables = this.#tallies.map((tally) => tally.take()).filter(({ values }) => values.length > 0);
    if (tables.length > 0) await this.#writeBatch({ id: newId(), tables });
  }

  async prune(now = Date.now()): Promise<void> {
    for (const { table } of this.#tallies)
      for (const [span, seconds] of KEPT_SECONDS)
        await deleteInPortions(
          this.database,
          table,
          `"span" = ${span} AND "start" < ${Math.floor(now / 1000) - seconds}`,
        );
  }

  async #writeBatch(batch: RollupBatch): Promise<void> {
    this.#unwritten = batch;
    await addToRollups(this.database, batch, [...KEPT_SECONDS.keys()]);
    this.#unwritten = undefined;
  }
}
