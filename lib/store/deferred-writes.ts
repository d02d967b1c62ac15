import PQueue from "p-queue";
import { Unwritable } from "./write-health";

type Write = () => Promise<unknown>;

/**
 * For rows that are in use from memory already, and must reach the database after an outage.
 * Only the newest write of each key waits, which bounds this by the number of such rows.
 */
export class DeferredWrites {
  readonly #waiting = new Map<string, Write>();
  readonly #turns = new PQueue({ concurrency: 1 });

  /** A failure is thrown as ever. If the database was unwritable, the write also waits for `retry`. */
  async write(key: string, write: Write): Promise<void> {
    this.#waiting.set(key, write);
    await this.#turns.add(() => this.#attempt(key));
  }

  async retry(): Promise<void> {
    // A write that fails for its own sake, as when its server was deleted meanwhile, has nothing left to save.
    for (const key of [...this.#waiting.keys()]) await this.#turns.add(() => this.#attempt(key)).catch(() => undefined);
  }

  async #attempt(key: string): Promise<void> {
    const write = this.#waiting.get(key);
    this.#waiting.delete(key);
    try {
      await write?.();
    } catch (error) {
      if (write && error instanceof Unwritable && !this.#waiting.has(key)) this.#waiting.set(key, write);
      throw error;
    }
  }
}
