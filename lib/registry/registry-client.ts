import { setTimeout as sleep } from "node:timers/promises";
import { LIMITS } from "@/lib/contracts/limits";
import type { Outbound } from "@/lib/network/guarded-fetch";
import { parsingPool, type ParseLimits } from "@/lib/workers/parsing-pool";
import type { WorkerPool } from "@/lib/workers/worker-pool";
import type { Listing } from "./listing";
import type * as Worker from "./pages.worker";

const PAGE = { limit: "100", include_deleted: "true" };
const REACH = { maxBytes: 32 * 2 ** 20, timeoutMs: 30_000 };
const RETRY_AFTER_MS = [200, 1000, 3000];
const LONGEST_WAIT_MS = 30_000;

class NotFound extends Error {}

/** Speaks the MCP Registry's API, version 0.1. */
export class RegistryClient {
  readonly #pages: WorkerPool<typeof Worker>;

  constructor(
    private readonly outbound: Outbound,
    limits: ParseLimits,
  ) {
    this.#pages = parsingPool("pages", limits);
  }

  /** The latest version of each entry, a page at a time. With `since`, only those that have changed. */
  latest(registry: string, since: string | undefined): AsyncGenerator<Listing[]> {
    return this.#walk(`${registry}/v0.1/servers`, {
      ...PAGE,
      version: "latest",
      ...(since && { updated_since: since }),
    });
  }

  async versionsOf(registry: string, name: string): Promise<Listing[]> {
    const collect = async (url: string, query: Record<string, string>): Promise<Listing[]> => {
      const found: Listing[] = [];
      for await (const page of this.#walk(url, query)) found.push(...page.filter((one) => one.name === name));
      return found;
    };
    const servers = `${registry}/v0.1/servers`;
    return collect(`${servers}/${encodeURIComponent(name)}/versions`, { include_deleted: "true" }).catch(
      // The entry may be gone, or the registry may have no such path.
      (error: unknown) =>
        error instanceof NotFound ? collect(servers, { ...PAGE, search: name }) : Promise.reject(error as Error),
    );
  }

  async *#walk(url: string, query: Record<string, string>): AsyncGenerator<Listing[]> {
    const cursors = new Set<string>();
    let [cursor, count] = [undefined as string | undefined, 0];
    do {
      const search = new URLSearchParams({ ...query, ...(cursor && { cursor }) });
      const page = await this.#read(new URL(`${url}?${search.toString()}`), cursors.size > 0);
      yield page.listings;
      [cursor, count] = [page.nextCursor, count + Math.max(page.listings.length, 10)];
      if (cursor && cursors.has(cursor)) throw new Error("Its pages lead in a circle.");
      if (count > LIMITS.registryEntries) throw new Error(`It has more than ${LIMITS.registryEntries} entries.`);
      if (cursor) cursors.add(cursor);
    } while (cursor);
  }

  /** A first page is tried twice, since someone may be waiting; a later one is worth more patience. */
  async #read(url: URL, isPatient: boolean): Promise<Worker.RegistryPage> {
    const fetch = this.outbound.fetchFor({ ...REACH, trusted: [url.href] });
    const waits = RETRY_AFTER_MS.slice(0, isPatient ? undefined : 1);
    for (;;) {
      const response = await fetch(url, { headers: { accept: "application/json" } }).catch((error: unknown) => {
        if (waits.length === 0) throw error;
      });
      if (response?.ok) {
        const page = await this.#pages.run("read", await response.arrayBuffer());
        if (!page) throw new Error(`${url.origin}${url.pathname} did not answer with a list of servers.`);
        return page;
      }
      const wait = waits.shift();
      if (response && (wait === undefined || (response.status < 500 && response.status !== 429))) {
        const moved = response.headers.get("location");
        const message = `${url.origin}${url.pathname} answered HTTP ${response.status}${moved ? ", a redirect" : ""}.`;
        throw response.status === 404 ? new NotFound(message) : new Error(message);
      }
      const asked = isPatient ? Number(response?.headers.get("retry-after")) * 1000 || 0 : 0;
      await sleep(Math.min(Math.max(wait!, asked), LONGEST_WAIT_MS), undefined, { ref: false });
    }
  }
}
