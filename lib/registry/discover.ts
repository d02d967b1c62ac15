import type { Logger } from "pino";
import type { DiscoverPage, DiscoverQuery, EntryQuery } from "@/lib/contracts/discover";
import { fieldProblem, messageOf, notFound, Problem } from "@/lib/contracts/problem";
import type { ServerSource, ServerUpdate } from "@/lib/contracts/server";
import type { InventoryReader } from "@/lib/inventory/inventory";
import { sourceOf, type Server } from "@/lib/inventory/records";
import type { Database } from "@/lib/store/database";
import type { EventBus } from "@/lib/store/event-bus";
import { readSetting, saveSetting } from "@/lib/store/setting-rows";
import { within } from "@/lib/upstream/waiting";
import { BUILT_IN } from "./built-in";
import { summaryOf } from "./entry-view";
import type { Entry } from "./listing";
import { fold, wordsIn, type RegistryCopy } from "./registry-copy";
import { settingOf, SYNC_SETTING, type RegistrySync } from "./registry-sync";
import { installable, latestOf, newerThan } from "./version-order";

interface Parts {
  database: Database;
  inventory: InventoryReader;
  copy: RegistryCopy;
  sync: RegistrySync;
  events: EventBus;
  logger: Logger;
}

export interface Found {
  entry: Entry;
  versions: string[];
}

/** How long a page waits for a registry before it makes do with the copy. */
const PATIENCE_MS = 3000;
const UPDATES_EVERY_MS = 3_600_000;
const UPDATES_READ = "updates-read-at";

/** Searches the registries' copy, and knows what they say of the installed servers. */
export class Discover {
  #nextUpdatesAt = 0;

  constructor(readonly parts: Parts) {}

  get registries(): string[] {
    return this.parts.inventory.snapshot.policy.registries.map(({ url }) => url);
  }

  async search(query: DiscoverQuery): Promise<DiscoverPage> {
    const { copy, sync, inventory } = this.parts;
    const { registries: urls } = this;
    const readings = urls.map((url) => sync.ensure(url).catch(this.#complain));
    // Only the first look at a registry waits, and not while it is known to be away.
    const before = await sync.states(urls);
    const firsts = readings.filter((_reading, at) => !before[at]!.syncedAt && !before[at]!.isSyncing);
    if (firsts.length > 0) await within(PATIENCE_MS, Promise.all(firsts));
    const registries = firsts.length > 0 ? await sync.states(urls) : before;

    const isBuiltIn = !registries.some(({ syncedAt }) => syncedAt) && !(await copy.hasAny(urls));
    const { entries, total } = isBuiltIn ? searchBuiltIn(query) : await copy.search(urls, query);
    const end = query.cursor + query.limit;
    const items = entries.map((entry) => summaryOf(entry, inventory.snapshot));
    return { items, total, nextCursor: end < total ? String(end) : null, registries, isBuiltIn };
  }

  /** Reads everything anew. A large registry goes on being read after this resolves. */
  async refresh(): Promise<void> {
    const readings = this.registries.map((url) => this.parts.sync.ensure(url, true).catch(this.#complain));
    await within(PATIENCE_MS, Promise.all([...readings, this.#readUpdates()]));
  }

  /** With `isFresh`, the registry is asked first, since it may have withdrawn the entry. */
  async find({ registry, name, version }: EntryQuery, isFresh: boolean): Promise<Found> {
    const known = this.registries.filter((url) => !registry || url === registry.replace(/\/+$/, ""));
    if (registry && known.length === 0)
      throw fieldProblem("registry", `${registry} is not among the registries in Settings.`);
    const builtIn = registry ? undefined : BUILT_IN.find((one) => one.name === name);
    if (builtIn) return { entry: builtIn, versions: [builtIn.version] };

    let outage: unknown;
    for (const url of known) {
      const copied = await this.#findCopied(url, name, version);
      if (copied && !isFresh) return copied;
      const reading = this.parts.sync.readVersions(url, name).catch((error: unknown) => void (outage = error));
      await (copied ? within(PATIENCE_MS, reading) : reading);
      const found = await this.#findCopied(url, name, version);
      if (found) return found;
    }
    if (outage) throw new Problem("unavailable", `The registry could not be asked for ${name}. ${messageOf(outage)}`);
    throw notFound("entry", version ? `${name} ${version}` : name);
  }

  /** By server id, for those with something to say. It asks no registry. */
  async updatesOf(servers: Server[]): Promise<Map<string, ServerUpdate>> {
    const updates = new Map<string, ServerUpdate>();
    for (const [url, installed] of this.#installedFrom(servers)) {
      const all = await this.parts.copy.versionsOf(url, [...new Set(installed.map(({ name }) => name))]);
      const byName = new Map(installed.map(({ name }) => [name, [] as typeof all]));
      for (const one of all) byName.get(one.name)!.push(one);
      for (const { id, name, version } of installed) {
        const versions = byName.get(name)!;
        const { status = "active", statusMessage = null } = versions.find((one) => one.version === version) ?? {};
        const newer = newerThan(version, versions) ?? null;
        if (newer || status !== "active") updates.set(id, { version: newer, status, statusMessage });
      }
    }
    return updates;
  }

  /** Asks hourly about the servers that were installed from a registry, and about nothing else. */
  async upkeep(): Promise<void> {
    const { database, inventory } = this.parts;
    if (Date.now() < this.#nextUpdatesAt || this.#installedFrom([...inventory.snapshot.servers.values()]).size === 0)
      return;
    this.#nextUpdatesAt = Number((await readSetting(database, UPDATES_READ)) ?? 0) + UPDATES_EVERY_MS;
    if (Date.now() < this.#nextUpdatesAt) return;
    await saveSetting(database, UPDATES_READ, String(Date.now()));
    await this.#readUpdates();
  }

  /** For when the list in Settings has changed. */
  async forgetOthers(): Promise<void> {
    const { database, copy, events } = this.parts;
    await database.setting.deleteMany({
      where: { name: { startsWith: SYNC_SETTING, notIn: this.registries.map(settingOf) } },
    });
    await copy.keepOnly(this.registries);
    events.emit("discover");
  }

  async #findCopied(url: string, name: string, wanted: string | undefined): Promise<Found | undefined> {
    const all = await this.parts.copy.versionsOf(url, [name]);
    const version = wanted ?? (latestOf(all) ?? all[0])?.version;
    const entry = version === undefined ? undefined : await this.parts.copy.find(url, name, version);
    return entry && { entry, versions: installable(all).map((one) => one.version) };
  }

  #installedFrom(servers: Server[]): Map<string, Array<ServerSource & { id: string }>> {
    const sources = servers.flatMap(({ id, target }) => (sourceOf(target) ? { ...sourceOf(target)!, id } : []));
    const grouped = this.registries.map((url) => [url, sources.filter(({ registry }) => registry === url)] as const);
    return new Map(grouped.filter(([, own]) => own.length > 0));
  }

  async #readUpdates(): Promise<void> {
    const { inventory, sync, events, logger } = this.parts;
    for (const [url, installed] of this.#installedFrom([...inventory.snapshot.servers.values()])) {
      try {
        for (const name of new Set(installed.map((one) => one.name))) await sync.readVersions(url, name);
      } catch (error) {
        logger.info({ registry: url, cause: messageOf(error) }, "A registry could not be asked for newer versions");
      }
    }
    events.emit("discover");
  }

  readonly #complain = (error: unknown): void =>
    this.parts.logger.warn({ err: error }, "A registry's copy could not be saved");
}

function searchBuiltIn({ search, cursor, limit }: DiscoverQuery): { entries: Entry[]; total: number } {
  const words = wordsIn(search);
  const found = BUILT_IN.filter(({ title, description }) =>
    words.every((word) => fold(`${title} ${description}`).includes(word)),
  );
  return { entries: found.slice(cursor, cursor + limit), total: found.length };
}
