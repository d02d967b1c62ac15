import type { Logger } from "pino";
import { AUDIT_LIMITS } from "@/lib/contracts/audit";
import { ANONYMOUS } from "@/lib/protocol/exchange";
import type { Database } from "@/lib/store/database";
import type { EventBus } from "@/lib/store/event-bus";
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

/** Anyone can cause these at will, so they have bounds of their own and never take the place of the rest. */
function isMinor({ actor, outcome }: AuditEntry): boolean {
  return outcome === "refused" || actor.id === STRANGER.id;
}

/** Who did what, and when. Entries are written at once; while the database refuses, they wait in a bounded queue. */
export class AuditTrail {
  /** Since the start: entries that are not in the table, because of a flood or a full queue. */
  omitted = 0;
  readonly #queue: Array<{ row: AuditRow; isMinor: boolean }> = [];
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
    const minor = isMinor(entry);
    if (minor && (!this.#admitMinor(entry) || this.#isFull(true))) return this.#omit("minor");
    if (!minor && this.#isFull(false)) {
      this.#logInstead(toRow(entry));
      return this.#omit("logged");
    }
    this.#queue.push({ row: toRow(entry), isMinor: minor });
    return this.#retry ? Promise.resolve() : this.#write();
  }

  /** Writes all that waits, and the count of what was left out. */
  async flush(): Promise<void> {
    await this.#write();
    const { minor, logged } = this.#unreported;
    if (this.#retry || minor + logged === 0) return;
    this.#unreported = { minor: 0, logged: 0 };
    // A flood may go on for ever, so its counts are minor entries themselves.
    const outcome = logged > 0 ? "ok" : "refused";
    const row = toRow({ actor: GATEWAY_ACTOR, action: "audit.omit", outcome, details: { minor, logged } });
    this.#queue.push({ row, isMinor: logged === 0 });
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

  #isFull(minor: boolean): boolean {
    const alike = this.#queue.filter((one) => one.isMinor === minor).length;
    return alike >= (minor ? AUDIT_LIMITS.minorQueued : AUDIT_LIMITS.queued);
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
      this.logger.error({ err: error, queued: this.#queue.length }, "The audit trail could not be written");
      this.#retry = setTimeout(() => void this.flush(), RETRY_MS).unref();
    }
  }
}
