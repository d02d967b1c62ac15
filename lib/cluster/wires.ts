import { Pool } from "undici";
import type { Member, Members } from "./members";

const CONNECT_MS = 2000;
const NOT_CONNECTED = new Set([
  "ECONNREFUSED",
  "EHOSTUNREACH",
  "ENETUNREACH",
  "ENOTFOUND",
  "EAI_AGAIN",
  "UND_ERR_CONNECT_TIMEOUT",
]);

/** The connections to the other nodes. */
export class Wires {
  readonly #pools = new Map<string, Pool>();

  constructor(private readonly members: () => Members) {}

  to({ id, url }: Member): Pool {
    // Streams stay open and calls may take any time; the caller's home has its own limits for both.
    const options = { connectTimeout: CONNECT_MS, headersTimeout: 0, bodyTimeout: 0, keepAliveMaxTimeout: 60_000 };
    if (!this.#pools.has(id)) this.#pools.set(id, new Pool(url, options));
    return this.#pools.get(id)!;
  }

  /** Says whether the request certainly never reached the node. */
  noteFailure({ id }: Member, error: unknown): boolean {
    const isUnsent = NOT_CONNECTED.has((error as NodeJS.ErrnoException).code ?? "");
    if (isUnsent) this.members().noteRefusal(id);
    return isUnsent;
  }

  /** Fails what still waits for a node that is gone without having closed its sockets. */
  cut({ id }: Member): void {
    void this.#pools.get(id)?.destroy();
    this.#pools.delete(id);
  }
}
