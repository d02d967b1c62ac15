import type { Topic } from "@/lib/contracts/activity";

/** Tells the parts of the process, and through them the console, that something changed. */
export class EventBus {
  readonly #listeners = new Set<(topic: Topic) => void>();

  readonly #emittedAt = new Map<Topic, number>();

  changedSince(time: number): Topic[] {
    return [...this.#emittedAt].filter(([, emittedAt]) => emittedAt >= time).map(([topic]) => topic);
  }

  emit(topic: Topic): void {
    this.#emittedAt.set(topic, Date.now());
    for (const listener of this.#listeners) listener(topic);
  }

  subscribe(listener: (topic: Topic) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }
}
