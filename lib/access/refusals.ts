import { LRUCache } from "lru-cache";
import { LIMITS } from "@/lib/contracts/limits";
import type { RefusalView } from "@/lib/contracts/oauth";
import type { EventBus } from "@/lib/store/event-bus";
import { hashToken } from "@/lib/store/tokens";

const CHARS = 400;

/** The lists of several nodes as one, newest first. */
export function mergeRefusals(lists: RefusalView[][]): RefusalView[] {
  const merged = new Map<string, RefusalView>();
  for (const one of lists.flat().sort((a, b) => b.time.localeCompare(a.time))) {
    const newer = merged.get(one.id);
    merged.set(one.id, newer ? { ...newer, count: newer.count + one.count } : one);
  }
  return [...merged.values()].slice(0, LIMITS.refusals);
}

/** The latest refused credentials and OAuth requests. Clients get a standard error; the admin finds the cause here. */
export class Refusals {
  readonly #latest = new LRUCache<string, RefusalView>({ max: LIMITS.refusals });

  constructor(private readonly events: EventBus) {}

  note(
    place: string,
    error: string,
    cause: string,
    client?: string,
    { user, message = cause }: { user?: string; message?: string } = {},
  ): void {
    const fields = {
      place: place.slice(0, CHARS),
      error: error.slice(0, CHARS),
      cause: cause.slice(0, CHARS),
      message: message.slice(0, CHARS),
      client: client?.slice(0, CHARS) ?? null,
      user: user ?? null,
    };
    const id = hashToken(JSON.stringify(fields)).slice(0, 16);
    this.#latest.set(id, {
      id,
      ...fields,
      time: new Date().toISOString(),
      count: (this.#latest.get(id)?.count ?? 0) + 1,
    });
    this.events.emit("refusals");
  }

  /** Newest first. */
  list(): RefusalView[] {
    return [...this.#latest.values()];
  }
}
