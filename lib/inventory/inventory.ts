import PQueue from "p-queue";
import type { Database } from "@/lib/store/database";
import { isPostgres, takeAdvisoryLock } from "@/lib/store/dialect";
import type { EventBus } from "@/lib/store/event-bus";
import type { Vault } from "@/lib/store/vault";
import { Unwritable } from "@/lib/store/write-health";
import type { ChangeTracker } from "./change-tracker";
import { parseChangedRows } from "./changed-rows";
import { changesBetween, topicsOf, type Changes } from "./changes";
import { loadSnapshot } from "./load-snapshot";
import { PostgresChangeTracker } from "./postgres-change-tracker";
import type { Snapshot } from "./snapshot";
import { SqliteChangeTracker } from "./sqlite-change-tracker";
import type { Transaction, Writer } from "./writer";

type Listener = (snapshot: Snapshot, changes: Changes) => void;

const TRANSACTION_TIMES = { maxWait: 30_000, timeout: 30_000 };
// Sees one moment without the lock.
const READING = { ...TRANSACTION_TIMES, isolationLevel: "Serializable" } as const;

export type InventoryReader = Pick<Inventory, "snapshot">;

/** The saved servers, routes, keys, users and issuers. Readers use `snapshot` and never touch the database. */
export class Inventory {
  readonly #writes = new PQueue({ concurrency: 1 });
  readonly #listeners: Listener[] = [];
  /** A commit that was not acknowledged may have happened. */
  #isInDoubt = false;

  private constructor(
    private readonly database: Database,
    private readonly vault: Vault,
    private readonly events: EventBus,
    private readonly tracker: ChangeTracker,
    public snapshot: Snapshot,
  ) {}

  static async open(database: Database, vault: Vault, events: EventBus): Promise<Inventory> {
    const tracker = isPostgres(database) ? new PostgresChangeTracker() : new SqliteChangeTracker();
    const [tracking, snapshot] = await database
      .$transaction(async (one) => [await tracker.begin(one), await loadSnapshot(one, vault)] as const, READING)
      .catch(async (error: unknown) => {
        // SQLite begins no transaction while it cannot be written, and that need not stop a start.
        if (error instanceof Unwritable && !isPostgres(database))
          return [undefined, await loadSnapshot(database, vault)] as const;
        throw error;
      });
    tracking?.takenIn();
    return new Inventory(database, vault, events, tracker, snapshot);
  }

  /** Listeners run before the write is acknowledged, and only if it changed something. */
  onChange(listener: Listener): void {
    this.#listeners.push(listener);
  }

  /** Commits, swaps the snapshot, and only then resolves: the next request already meets the change. */
  write<Result>(change: (writer: Writer) => Promise<Result>): Promise<Result> {
    const commit = async (): Promise<Result> => {
      const { result, after, tracking, names } = await this.database.$transaction(async (database) => {
        // Nodes of earlier releases take the same lock.
        await takeAdvisoryLock(this.database, database, "registry");
        // Another node may have written since this one last looked.
        const tracking = await this.tracker.begin(database);
        const before = await this.#load(database, this.snapshot, tracking.earlier);
        const result = await change({ database, vault: this.vault, before });
        const own = await tracking.own();
        const after = await this.#load(database, before, own);
        this.#isInDoubt = true;
        return { result, after, tracking, names: [...(tracking.earlier ?? []), ...own] };
      }, TRANSACTION_TIMES);
      tracking.takenIn();
      this.#swap(after, names);
      return result;
    };
    return this.#writes.add(commit, { throwOnTimeout: true });
  }

  /** Takes in what other nodes have written. */
  async reload({ all = false } = {}): Promise<void> {
    await this.#writes.add(async () => {
      const [tracking, after] = await this.database.$transaction(async (database) => {
        const tracking = await this.tracker.begin(database);
        return [tracking, await this.#load(database, this.snapshot, all ? undefined : tracking.earlier)] as const;
      }, READING);
      tracking.takenIn();
      this.#swap(after, tracking.earlier ?? []);
    });
  }

  /** After an outage, and now and then: PostgreSQL keeps its record of changes only for minutes. */
  async keepInTouch(): Promise<void> {
    if (this.#isInDoubt || isPostgres(this.database)) await this.reload();
  }

  async #load(database: Transaction, before: Snapshot, names: string[] | undefined): Promise<Snapshot> {
    return names?.length === 0 ? before : loadSnapshot(database, this.vault, before, names && parseChangedRows(names));
  }

  #swap(snapshot: Snapshot, names: string[]): void {
    const before = this.snapshot;
    const changes = changesBetween(before, snapshot);
    this.snapshot = snapshot;
    this.#isInDoubt = false;
    if (snapshot !== before) for (const listener of this.#listeners) listener(snapshot, changes);
    const topics = new Set(topicsOf(changes));
    // The API shows how a user signs in, which the snapshot does not hold.
    if (names.some((name) => name.startsWith("user:"))) topics.add("users");
    for (const topic of topics) this.events.emit(topic);
  }
}
