import type { SupervisedServer } from "./supervised-server";

const REPLACED = "Another version took its place.";

/** Changes of version without a failed call: the old one serves until the new one is ready, and then ends its calls. */
export class Replacements {
  readonly #starting = new Map<string, SupervisedServer>();
  readonly #draining = new Set<SupervisedServer>();

  /** Replaced, but with calls still running. */
  get draining(): Iterable<SupervisedServer> {
    return this.#draining;
  }

  /** The version that is to take over, if one is. */
  successorOf(serverId: string): SupervisedServer | undefined {
    return this.#starting.get(serverId);
  }

  begin(old: SupervisedServer, successor: SupervisedServer): void {
    const { id } = old.server;
    old.retire(REPLACED);
    void this.#starting.get(id)?.stop(REPLACED);
    this.#starting.set(id, successor);
  }

  /** Puts the successors that are ready into `running`, and says whether there were any. */
  promote(running: Map<string, SupervisedServer>): boolean {
    const ready = [...this.#starting].filter(([, { status }]) => status === "ready");
    for (const [id, successor] of ready) {
      this.#starting.delete(id);
      this.#draining.add(running.get(id)!);
      running.set(id, successor);
    }
    return ready.length > 0;
  }

  closeDrained(): void {
    for (const old of this.#draining) {
      const { pool } = old;
      for (const one of pool.connections) if (one.runningCalls === 0) void pool.remove(one, REPLACED);
      if (pool.connections.length > 0) continue;
      this.#draining.delete(old);
      void old.stop(REPLACED);
    }
  }

  /** Of one server, or of all. */
  async stop(reason: string, serverId?: string): Promise<void> {
    const all = [...this.#starting.values(), ...this.#draining];
    const stopped = all.filter(({ server }) => serverId === undefined || server.id === serverId);
    for (const one of stopped) {
      this.#draining.delete(one);
      this.#starting.delete(one.server.id);
    }
    await Promise.all(stopped.map((one) => one.stop(reason)));
  }
}
