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
  readonly #pools = new Map<string, Record<"calls" | "streams", Pool>>();

  constructor(private readonly members: () => Members) {}

  /** A pool searches all its connections for a free one, so thousands of open streams must not be in the way of calls. */
  to({ id, url }: Member, use: "calls" | "streams" = "calls"): Pool {
    // Streams stay open and calls may take any time; the caller's home has its own limits for both.
    const options = { connectTimeout: CONNECT_MS, headersTimeout: 0, bodyTimeout: 0, keepAliveMaxTimeout: 60_000 };
    if (!this.#pools.has(id)) this.#pools.set(id, { calls: new Pool(url, options), streams: new Pool(url, options) });
    return this.#pools.get(id)![use];
  }

  /** Says whether the request certainly never reached the node. */
  noteFailure({ id }: Member, error: unknown): boolean {
    const { code = "", syscall } = error as NodeJS.ErrnoException;
    const isUnsent = syscall === "connect" || NOT_CONNECTED.has(code);
    if (isUnsent) this.members().noteRefusal(id);
    return isUnsent;
  }

  /** Fails what still waits for a node that is gone without having closed its sockets. */
  cut({ id }: Member): void {
    for (const pool of Object.values(this.#pools.get(id) ?? {})) void pool.destroy();
    this.#pools.delete(id);
  }
}
