// The database sums the log itself, some time after the calls. So a call pays nothing for it, each is counted exactly
// once whichever node logged it, and the log of an earlier release is taken in like any other.
import type { Database } from "@/lib/store/database";
import { deleteInPortions, isPostgres, takeAdvisoryLock } from "@/lib/store/dialect";
import type { Prisma } from "@/lib/store/generated/client";
import { readSetting, saveSetting } from "@/lib/store/setting-rows";
import { PERSON } from "./call-blocks";
import { DAY, HOUR } from "./rollups";

/** Holds the id of the last call that is in the sums. */
export const SUMMED_TO = "usage-summed-to";

// Other writes wait for as long as one portion takes.
const PORTION = 1000;

/** From a column of the sums to a call's value for it. Some are cut, because PostgreSQL bounds the size of a key. */
const KEYS = {
  server: `coalesce("server", '')`,
  tool: `CASE WHEN "method" = 'tools/call' AND "server" IS NOT NULL THEN coalesce("tool", '') ELSE '' END`,
  route: `coalesce("route", '')`,
  user: `coalesce(${PERSON}, '')`,
  userId: `coalesce("userId", '')`,
  callerId: `substr("callerId", 1, 100)`,
  client: `substr("client", 1, 100)`,
};
const LATENCY = `"durationMs" - coalesce("heldMs", 0)`;
const BYTES = `coalesce("resultBytes", length("result"), 0)`;
const TOTALS = {
  calls: "1",
  errors: `CASE "status" WHEN 'error' THEN 1 ELSE 0 END`,
  denied: `CASE "status" WHEN 'denied' THEN 1 ELSE 0 END`,
  totalMs: LATENCY,
  totalBytes: BYTES,
};
const MAXIMA = { callerName: '"callerName"', maxMs: LATENCY, maxBytes: BYTES };

const quoted = (columns: object): string[] => Object.keys(columns).map((name) => `"${name}"`);
const ALL = { ...KEYS, ...TOTALS, ...MAXIMA };

export const SUM_COLUMNS = quoted(ALL).join(", ");
/** One call in the form of a row of the sums. */
export const CALL_AS_SUMS = Object.entries(ALL)
  .map(([name, value]) => `${value} AS "${name}"`)
  .join(", ");

function addCalls(database: Database, span: number, after: bigint, last: bigint): string {
  const greater = isPostgres(database) ? "greatest" : "max";
  const keys = ['"start"', ...quoted(KEYS)].join(", ");
  const sums = [...quoted(TOTALS).map((one) => `sum(${one})`), ...quoted(MAXIMA).map((one) => `max(${one})`)];
  const merged = [
    ...quoted(TOTALS).map((one) => `${one} = "UsageRollup".${one} + excluded.${one}`),
    ...quoted(MAXIMA).map((one) => `${one} = ${greater}("UsageRollup".${one}, excluded.${one})`),
  ];
  return `INSERT INTO "UsageRollup" ("span", "start", ${SUM_COLUMNS})
    SELECT ${span}, ${keys}, ${sums.join(", ")} FROM (
      SELECT "startedAt" / ${span * 1000} * ${span} AS "start", ${CALL_AS_SUMS} FROM "Call"
      WHERE "id" > ${after} AND "id" <= ${last}) AS "calls"
    WHERE true GROUP BY ${keys}
    ON CONFLICT ("span", ${keys}) DO UPDATE SET ${merged.join(", ")}`;
}

/** Keeps the sums of who used what, by hour and by day, in step with the log. */
export class UsageSums {
  #running: Promise<bigint> | undefined;
  #isClosed = false;

  constructor(private readonly database: Database) {}

  /** Gives the id of the last call that is summed. */
  catchUp(): Promise<bigint> {
    return (this.#running ??= this.#sumAll().finally(() => (this.#running = undefined)));
  }

  /** Drops the periods that ended before a time. */
  async prune(before: number): Promise<void> {
    for (const span of [HOUR, DAY]) {
      const start = Math.floor(before / 1000) - span;
      await deleteInPortions(this.database, "UsageRollup", `"span" = ${span} AND "start" < ${start}`);
    }
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#running?.catch(() => undefined);
  }

  async #sumAll(): Promise<bigint> {
    const newest = (await this.database.call.aggregate({ _max: { id: true } }))._max.id ?? -1n;
    let summedTo = BigInt((await readSetting(this.database, SUMMED_TO)) ?? -1);
    while (summedTo < newest && !this.#isClosed)
      summedTo = await this.database.$transaction((transaction) => this.#sumPortion(transaction, newest), {
        maxWait: 30_000,
        timeout: 30_000,
      });
    return summedTo;
  }

  async #sumPortion(transaction: Prisma.TransactionClient, newest: bigint): Promise<bigint> {
    await takeAdvisoryLock(this.database, transaction, "usage sums");
    const after = BigInt((await readSetting(transaction, SUMMED_TO)) ?? -1);
    if (after >= newest) return after;
    const end = await transaction.call.findFirst({
      select: { id: true },
      where: { id: { gt: after, lte: newest } },
      orderBy: { id: "asc" },
      skip: PORTION - 1,
    });
    const last = end?.id ?? newest;
    for (const span of [HOUR, DAY]) await transaction.$executeRawUnsafe(addCalls(this.database, span, after, last));
    await saveSetting(transaction, SUMMED_TO, String(last));
    return last;
  }
}
