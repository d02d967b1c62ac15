// Reads a registry's answers, which may be large.
import { objectOf, stringOf } from "@/lib/protocol/json";
import { serveJobs } from "@/lib/workers/jobs";
import { listingOf, type Listing } from "./listing";

export interface RegistryPage {
  listings: Listing[];
  nextCursor: string | undefined;
}

function parsed(bytes: ArrayBuffer): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    return undefined;
  }
}

function attempt(item: unknown): Listing | undefined {
  try {
    return listingOf(item);
  } catch {
    // Nested too deeply to be written again.
    return undefined;
  }
}

export default serveJobs({
  /** Undefined if it is no list of servers. */
  read(bytes: ArrayBuffer): RegistryPage | undefined {
    const { servers, metadata } = objectOf(parsed(bytes));
    if (!Array.isArray(servers) && (servers !== null || !metadata)) return undefined;
    const { nextCursor, next_cursor: older } = objectOf(metadata);
    const listings = ((servers ?? []) as unknown[]).flatMap((item) => attempt(item) ?? []);
    return { listings, nextCursor: stringOf(nextCursor ?? older) || undefined };
  },
});
