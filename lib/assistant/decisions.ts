import { notFound } from "@/lib/contracts/problem";
import type { Cancellation } from "@/lib/protocol/cancellation";

/** The calls that wait for a click. */
export class Decisions {
  readonly #waiting = new Map<string, { callerId: string; settle: (approved: boolean) => void }>();

  constructor(private readonly timeoutMs: number) {}

  /** Undefined if nobody decided. */
  wait(id: string, callerId: string, cancellation: Cancellation): Promise<boolean | undefined> {
    return new Promise((resolve) => {
      const settle = (approved?: boolean): void => {
        clearTimeout(timer);
        this.#waiting.delete(id);
        resolve(approved);
      };
      const timer = setTimeout(settle, this.timeoutMs).unref();
      this.#waiting.set(id, { callerId, settle });
      cancellation.onCancel(() => settle());
    });
  }

  decide(id: string, callerId: string, approved: boolean): void {
    const waiting = this.#waiting.get(id);
    if (waiting?.callerId !== callerId) throw notFound("waiting call", id);
    waiting.settle(approved);
  }
}
