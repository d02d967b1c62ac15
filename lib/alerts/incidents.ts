// Decides when a server's trouble is worth a message. It keeps no clock of its own.

export type Announcement = "failed" | "recovered";

interface Incident {
  openedAt: number;
  /** Undefined while it fails. */
  wellSince: number | undefined;
  isAnnounced: boolean;
}

const RELAPSE_MS = 3_600_000;
const MOST_DOUBLINGS = 6;

/**
 * An incident opens with a failure, and closes once the server has stayed well for the delay. So a server that keeps
 * crashing and starting is one incident. Each relapse within an hour doubles how long it must stay well.
 */
export class Incidents {
  readonly #open = new Map<string, Incident>();
  readonly #relapses = new Map<string, { count: number; recoveredAt: number }>();

  /** `announced` are the servers whose failure was announced before, by an earlier run or another node. */
  constructor(announced: string[] = []) {
    for (const id of announced) this.#open.set(id, { openedAt: 0, wellSince: undefined, isAnnounced: true });
  }

  get ids(): string[] {
    return [...this.#open.keys()];
  }

  get announced(): string[] {
    return this.ids.filter((id) => this.#open.get(id)!.isAnnounced);
  }

  /** Whether the mere passing of time may lead to a message. */
  get isWaiting(): boolean {
    return [...this.#open.values()].some(({ isAnnounced, wellSince }) => !isAnnounced || wellSince !== undefined);
  }

  note(id: string, isFailing: boolean, now: number, delayMs: number): Announcement | undefined {
    if (isFailing && !this.#open.has(id))
      this.#open.set(id, { openedAt: now, wellSince: undefined, isAnnounced: false });
    const incident = this.#open.get(id);
    if (!incident) return undefined;
    incident.wellSince = isFailing ? undefined : (incident.wellSince ?? now);
    if (incident.wellSince === undefined) {
      if (incident.isAnnounced || now - incident.openedAt < delayMs) return undefined;
      incident.isAnnounced = true;
      return "failed";
    }
    const last = this.#relapses.get(id);
    const relapses = incident.isAnnounced && last && incident.openedAt - last.recoveredAt < RELAPSE_MS ? last.count : 0;
    if (now - incident.wellSince < delayMs * 2 ** Math.min(relapses, MOST_DOUBLINGS)) return undefined;
    this.#open.delete(id);
    if (!incident.isAnnounced) return undefined;
    this.#relapses.set(id, { count: relapses + 1, recoveredAt: now });
    return "recovered";
  }

  /** For a server that was disabled or removed, which an admin knows of already. */
  forget(id: string): void {
    this.#open.delete(id);
    this.#relapses.delete(id);
  }
}
