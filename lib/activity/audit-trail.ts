import type { Logger } from "pino";
import { AUDIT_LIMITS } from "@/lib/contracts/audit";
import { ANONYMOUS } from "@/lib/protocol/exchange";
import type { Database } from "@/lib/store/database";
import type { EventBus } from "@/lib/store/event-bus";
import { Unwritable } from "@/lib/store/write-health";
import { fromRow, toRow, type AuditEntry, type AuditRow } from "./audit-row";

export type { AuditEntry };

/** The actor of what happens with nobody's doing, such as an expiry. */
export const GATEWAY_ACTOR = { id: "gateway", name: "MCP Fleet" };
/** Whoever runs `mcp-fleet` on the gateway's machine. */
export const OPERATOR = { id: "command-line", name: "Command line" };
export const STRANGER = { id: ANONYMOUS.id, name: ANONYMOUS.name };

const BATCH_ROWS = 100;
const RETRY_MS = 5000;
const MINUTE_MS = 60_000;

type Kind = "main" | "anonymous" | "refused";

/** The minor kinds can be caused at will, so each has bounds of its own and never takes the place of another. */
function kindOf({ actor, outcome }: AuditEntry): Kind {
  return actor.id === STRANGER.id ? "anonymous" : outcome === "refused" ? "refused" : "main";
}

/** Who did what, and when. Entries are written at once; while the database refuses, they wait in a bounded queue. */
export class AuditTrail {
  /** Since the start: entries that are not in the table, because of a flood or a full queue. */
  omitted = 0;
  readonly #queue: Array<{ row: AuditRow; kind: Kind }> = [];
  readonly #minorBySource = new Map<string, number>();
  #minorThisMinute = 0;
  #unreported = { minor: 0, logged: 0 };
  #minute: NodeJS.Timeout | undefined;
  #retry: NodeJS.Timeout | undefined;
  #writing: Promise<void> = Promise.resolve();

  constructor(
    private readonly database: Database,
    private readonly events: EventBus,
    private readonly logger: Pick<Logger, "error">,
  ) {}

  get queued(): number {
    return this.#queue.length;
  }

  /** Resolves once the entry is written or has to wait. Never rejects: what it tells of has already happened. */
  record(entry: AuditEntry): Promise<void> {
    const kind = kindOf(entry);
    if (kind !== "main" && (!this.#admitMinor(entry) || this.#isFull(kind))) return this.#omit("minor");
    if (kind === "main" && this.#isFull(kind)) {
      this.#logInstead(toRow(entry));
      return this.#omit("logged");
    }
    this.#queue.push({ row: toRow(entry), kind });
    return this.#retry ? Promise.resolve() : this.#write();
  }

  /** Resolves once every entry so far is written or has to wait. */
  whenWritten(): Promise<void> {
    return this.#writing;
  }

  /** Writes all that waits, and the count of what was left out. */
  async flush(): Promise<void> {
    await this.#write();
    const { minor, logged } = this.#unreported;
    if (this.#retry || minor + logged === 0) return;
    this.#unreported = { minor: 0, logged: 0 };
    // A flood may go on for ever, so its counts fall under the same bound as it does.
    const outcome = logged > 0 ? "ok" : "refused";
    const entry: AuditEntry = {
      actor: logged > 0 ? GATEWAY_ACTOR : STRANGER,
      action: "audit.omit",
      outcome,
      details: { minor, logged },
    };
    this.#queue.push({ row: toRow(entry), kind: kindOf(entry) });
    await this.#write();
  }

  /** What still cannot be written goes to the log, so that it is not lost with the process. */
  async close(): Promise<void> {
    await this.flush();
    clearTimeout(this.#retry);
    clearTimeout(this.#minute);
    for (const { row } of this.#queue.splice(0)) this.#logInstead(row);
  }

  #logInstead(row: AuditRow): void {
    this.logger.error({ entry: fromRow(row) }, "An audit entry could not be saved");
  }

  #omit(kind: "minor" | "logged"): Promise<void> {
    this.omitted++;
    this.#unreported[kind]++;
    this.#startMinute();
    return Promise.resolve();
  }

  #isFull(kind: Kind): boolean {
    const alike = this.#queue.filter((one) => one.kind === kind).length;
    return alike >= (kind === "main" ? AUDIT_LIMITS.queued : AUDIT_LIMITS.minorQueued);
  }

  /** Counted by source as well, so that one noisy address does not hide another's attempts. */
  #admitMinor({ actor, address = "" }: AuditEntry): boolean {
    const isStranger = actor.id === STRANGER.id;
    const source = isStranger ? address : actor.id;
    const count = this.#minorBySource.get(source) ?? 0;
    if (count >= AUDIT_LIMITS.minorPerMinuteAndSource) return false;
    if (isStranger && this.#minorThisMinute++ >= AUDIT_LIMITS.minorPerMinute) return false;
    this.#minorBySource.set(source, count + 1);
    this.#startMinute();
    return true;
  }

  #startMinute(): void {
    this.#minute ??= setTimeout(() => {
      this.#minute = undefined;
      this.#minorThisMinute = 0;
      this.#minorBySource.clear();
      void this.flush();
    }, MINUTE_MS).unref();
  }

  #write(): Promise<void> {
    return (this.#writing = this.#writing.then(() => this.#writeQueue()));
  }

  async #writeQueue(): Promise<void> {
    clearTimeout(this.#retry);
    try {
      while (this.#queue.length > 0) {
        const data = this.#queue.slice(0, BATCH_ROWS).map(({ row }) => row);
        // After a failure the last batch may have been committed all the same.
        if (this.#retry) await this.database.auditEvent.deleteMany({ where: { id: { in: data.map(({ id }) => id) } } });
        await this.database.auditEvent.createMany({ data });
        this.#queue.splice(0, data.length);
        this.events.emit("audit");
      }
      this.#retry = undefined;
    } catch (error) {
      // An outage is logged once, where it is noticed.
      if (!(error instanceof Unwritable))
        this.logger.error({ err: error, queued: this.#queue.length }, "The audit trail could not be written");
      this.#retry = setTimeout(() => void this.flush(), RETRY_MS).unref();
    }
  }
}
