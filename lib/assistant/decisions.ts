import { notFound } from "@/lib/contracts/problem";
import type { Cancellation } from "@/lib/protocol/cancellation";

/** The calls that wait for a click. */
export class Decisions {
  readonly #waiting = new Map<string, { callerId: string; tool: string; settle: (approved: boolean) => void }>();

  constructor(private readonly timeoutMs: number) {}

  /** Undefined if nobody decided. */
  wait(id: string, tool: string, callerId: string, cancellation: Cancellation): Promise<boolean | undefined> {
    return new Promise((resolve) => {
      const settle = (approved?: boolean): void => {
        clearTimeout(timer);
        this.#waiting.delete(id);
        resolve(approved);
      };
      const timer = setTimeout(settle, this.timeoutMs).unref();
      this.#waiting.set(id, { callerId, tool, settle });
      cancellation.onCancel(() => settle());
    });
  }

  /** Gives the name of the tool. */
  decide(id: string, callerId: string, approved: boolean): string {
    const waiting = this.#waiting.get(id);
    if (waiting?.callerId !== callerId) throw notFound("waiting call", id);
    waiting.settle(approved);
    return waiting.tool;
  }
}
