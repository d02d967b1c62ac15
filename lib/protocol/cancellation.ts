/** The part of an AbortController that a call needs. A real one costs several microseconds for each call. */
export class Cancellation {
  reason: string | undefined;
  #listeners: Array<(reason: string) => void> = [];

  get cancelled(): boolean {
    return this.reason !== undefined;
  }

  cancel(reason: string): void {
    if (this.reason !== undefined) return;
    this.reason = reason;
    for (const listener of this.#listeners.splice(0)) listener(reason);
  }

  onCancel(listener: (reason: string) => void): void {
    if (this.reason === undefined) this.#listeners.push(listener);
    else listener(this.reason);
  }
}
