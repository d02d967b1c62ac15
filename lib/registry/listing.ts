// One version of one entry, as a registry lists it. All of it is written by strangers.
import { OFFICIAL } from "@/lib/client-config/server-json/offers";
import { entryStatus, type EntryStatus } from "@/lib/contracts/discover";
import { objectOf, stringOf, type JsonObject } from "@/lib/protocol/json";

export interface Listing {
  name: string;
  version: string;
  isLatest: boolean;
  status: EntryStatus;
  statusMessage: string | null;
  title: string | null;
  description: string;
  publishedAt: string | null;
  /** The server.json, as text. */
  content: string;
}

/** With the registry that it is from, which is null for the built-in list. */
export interface Entry extends Listing {
  registry: string | null;
}

const CONTENT_CHARS = 256_000;
const NAME = /^[\w.-]+(\/[\w.@+-]+)*$/;
const VERSION = /^[\x20-\x7e]{1,255}$/;

/** Without what could hide text, reorder it, or not be stored. */
export function plainText(value: unknown, most: number): string {
  return (stringOf(value) ?? "")
    .slice(0, most)
    .replace(/\s+/g, " ")
    .replace(/[\p{Cc}\p{Cf}\p{Cs}]/gu, "")
    .trim();
}

/** Undefined for what is no entry. One such must not keep the others from being listed. */
export function listingOf(item: unknown): Listing | undefined {
  const { server: given = item, _meta: meta } = objectOf(item);
  const { icons: _icons, _meta: ownMeta, ...server } = objectOf(given);
  // Only an answer without the wrapper has the registry's word inside; in one with it, that is the publisher's.
  const official = objectOf(objectOf(given === item ? ownMeta : meta)[OFFICIAL]);
  const [name, version] = [stringOf(server.name) ?? "", stringOf(server.version) ?? ""];
  const content = JSON.stringify(server);
  if (name.length > 300 || !NAME.test(name) || !VERSION.test(version) || content.length > CONTENT_CHARS)
    return undefined;
  const published = new Date(stringOf(official.publishedAt) ?? NaN);
  return {
    name,
    version,
    isLatest: official.isLatest !== false,
    status: entryStatus.safeParse(official.status ?? server.status).data ?? "active",
    statusMessage: plainText(official.statusMessage, 500) || null,
    title: plainText(server.title, 100) || null,
    description: plainText(server.description, 500),
    publishedAt: published.getFullYear() > 1970 && published.getFullYear() < 10_000 ? published.toISOString() : null,
    content,
  };
}

export function serverJsonOf({ content }: Pick<Listing, "content">): JsonObject {
  return JSON.parse(content) as JsonObject;
}
