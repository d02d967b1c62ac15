import type { Topic } from "@/lib/contracts/activity";

/** Tells the parts of the process, and through them the console, that something changed. */
export class EventBus {
  readonly #listeners = new Set<(topic: Topic) => void>();

  readonly #watchers = new Set<(topic: Topic) => void>();
  readonly #emittedAt = new Map<Topic, number>();

  changedSince(time: number): Topic[] {
    return [...this.#emittedAt].filter(([, emittedAt]) => emittedAt >= time).map(([topic]) => topic);
  }

  emit(topic: Topic): void {
    for (const listener of this.#listeners) listener(topic);
    this.tellWatchers(topic);
  }

  /** For what has happened on another node. */
  tellWatchers(topic: Topic): void {
    this.#emittedAt.set(topic, Date.now());
    for (const watcher of this.#watchers) watcher(topic);
  }

  /** Like `subscribe`, for the changes on all nodes. */
  watch(watcher: (topic: Topic) => void): () => void {
    this.#watchers.add(watcher);
    return () => this.#watchers.delete(watcher);
  }

  subscribe(listener: (topic: Topic) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }
}
