import type { RequestId } from "./messages";

/**
 * A map for what lives as long as one request. A `Map` under such churn keeps replacing its table, and V8 holds on to
 * what the old tables point at until a full collection. That made every young collection four times as long, so the
 * tables here point at boxes, which are emptied.
 */
export class InFlight<Value> {
  readonly #boxes = new Map<RequestId, { value: Value | undefined }>();
  #lastKey = 0;

  get size(): number {
    return this.#boxes.size;
  }

  has(key: RequestId): boolean {
    return this.#boxes.has(key);
  }

  get(key: RequestId): Value | undefined {
    return this.#boxes.get(key)?.value;
  }

  set(key: RequestId, value: Value): void {
    this.#boxes.set(key, { value });
  }

  /** For values that have no key of their own. Gives the one to delete it by. */
  add(value: Value): number {
    this.set(++this.#lastKey, value);
    return this.#lastKey;
  }

  /** Gives what was there. */
  delete(key: RequestId): Value | undefined {
    const box = this.#boxes.get(key);
    if (!box) return undefined;
    const { value } = box;
    box.value = undefined;
    this.#boxes.delete(key);
    return value;
  }

  keys(): RequestId[] {
    return [...this.#boxes.keys()];
  }

  values(): Value[] {
    return Array.from(this.#boxes.values(), ({ value }) => value!);
  }
}
