import { DAY_MS } from "@/lib/contracts/durations";
import { retention, type Retention } from "@/lib/contracts/settings";
import type { Database } from "@/lib/store/database";
import { readSetting, saveSetting } from "@/lib/store/setting-rows";
import type { EventBus } from "@/lib/store/event-bus";
import type { UsageSums } from "./usage-sums";

const SETTING = "retention";
/** Holds the id up to which calls have been deleted. */
export const TRIMMED_TO = "log-trimmed-to";
export const DEFAULT_RETENTION: Retention = { days: 30, rows: 200_000 };
// Other writes wait for as long as one portion takes.
const PORTION = 2000;

/** Bounds the call log by age and by rows. */
export class LogRetention {
  constructor(
    private readonly database: Database,
    private readonly events: EventBus,
    private readonly usage: UsageSums,
  ) {}

  async read(): Promise<Retention> {
    const saved = await readSetting(this.database, SETTING);
    return saved ? retention.parse(JSON.parse(saved)) : DEFAULT_RETENTION;
  }

  async change(patch: Partial<Retention>): Promise<void> {
    await saveSetting(this.database, SETTING, JSON.stringify({ ...(await this.read()), ...patch }));
    this.events.emit("settings");
    await this.prune();
  }

  async prune(now = Date.now()): Promise<void> {
    const { days, rows } = await this.read();
    const summedTo = await this.usage.catchUp();
    await this.usage.prune(now - days * DAY_MS);
    // An id is the time of writing, in microseconds.
    const tooOld = BigInt(now - days * DAY_MS) * 1000n;
    const tooMany = (await this.#idAt(rows, "desc")) ?? 0n;
    const due = tooOld > tooMany ? tooOld : tooMany;
    // A call that is not in the sums yet stays until it is.
    const last = due < summedTo ? due : summedTo;
    const oldest = await this.#idAt(0, "asc");
    if (oldest === undefined || oldest > last) return;
    await saveSetting(this.database, TRIMMED_TO, String(last));
    for (let isDone = false; !isDone;) {
      const portionEnd = (await this.#idAt(PORTION, "asc")) ?? last;
      isDone = portionEnd >= last;
      const { count } = await this.database.call.deleteMany({ where: { id: { lte: isDone ? last : portionEnd } } });
      if (count > 0) this.events.emit("calls");
    }
  }

  async #idAt(skip: number, order: "asc" | "desc"): Promise<bigint | undefined> {
    return (await this.database.call.findFirst({ select: { id: true }, orderBy: { id: order }, skip }))?.id;
  }
}
