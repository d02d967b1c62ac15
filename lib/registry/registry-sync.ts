import type { RegistryState } from "@/lib/contracts/discover";
import { DAY_MS } from "@/lib/contracts/durations";
import { messageOf } from "@/lib/contracts/problem";
import type { Database } from "@/lib/store/database";
import type { EventBus } from "@/lib/store/event-bus";
import type { Peers } from "@/lib/store/peers";
import { readSetting, saveSetting } from "@/lib/store/setting-rows";
import { hashToken } from "@/lib/store/tokens";
import type { RegistryClient } from "./registry-client";
import type { RegistryCopy } from "./registry-copy";

interface Parts {
  database: Database;
  client: RegistryClient;
  copy: RegistryCopy;
  events: EventBus;
  peers: Peers;
}

/** Times are ISO text. */
interface Saved {
  triedAt?: string;
  syncedAt?: string;
  wholeAt?: string;
  error?: string;
}

const FRESH_MS = 300_000;
const RETRY_MS = 5000;
/** Only a whole reading shows what a registry has dropped without a word. */
const WHOLE_EVERY_MS = DAY_MS;
/** For the difference between its clock and ours. */
const OVERLAP_MS = 3_600_000;
const NEWS_EVERY_MS = 1000;
export const SYNC_SETTING = "registry ";

const ageOf = (time: string | undefined): number => (time ? Date.now() - Date.parse(time) : Infinity);
export const settingOf = (url: string): string => SYNC_SETTING + hashToken(url).slice(0, 32);

/** Brings the copy up to date, when someone looks at it. */
export class RegistrySync {
  readonly #running = new Map<string, Promise<void>>();
  readonly #runningAnywhere: () => Promise<string[][]>;
  #isClosed = false;

  constructor(private readonly parts: Parts) {
    this.#runningAnywhere = parts.peers.share("registries being read", () => [...this.#running.keys()]);
  }

  async states(urls: string[]): Promise<RegistryState[]> {
    const running = (await this.#runningAnywhere()).flat();
    const stateOf = async (url: string): Promise<RegistryState> => {
      const { syncedAt = null, error = null } = await this.#saved(url);
      return { url, syncedAt, error, isSyncing: running.includes(url) };
    };
    return Promise.all(urls.map(stateOf));
  }

  /** Starts a reading if one is due, and resolves when that ends. It never rejects for the registry's fault. */
  async ensure(url: string, isForced = false): Promise<void> {
    const saved = await this.#saved(url);
    const isDue = isForced || ageOf(saved.triedAt) > (saved.error ? RETRY_MS : FRESH_MS);
    const isTaken = isDue && (await this.#runningAnywhere()).flat().includes(url);
    if (isDue && !isTaken && !this.#running.has(url)) {
      const reading = this.#read(url, saved, isForced).finally(() => {
        this.#running.delete(url);
        this.parts.events.emit("discover");
      });
      this.#running.set(url, reading);
    }
    return this.#running.get(url);
  }

  /** All versions of one entry, which the list does not give. */
  async readVersions(url: string, name: string): Promise<void> {
    const { client, copy } = this.parts;
    const startedAt = new Date().toISOString();
    await copy.save(url, await client.versionsOf(url, name));
    await copy.withdrawUnseen(url, startedAt, name);
  }

  close(): void {
    this.#isClosed = true;
  }

  async #saved(url: string): Promise<Saved> {
    return JSON.parse((await readSetting(this.parts.database, settingOf(url))) ?? "{}") as Saved;
  }

  async #read(url: string, saved: Saved, isForced: boolean): Promise<void> {
    const { client, copy, database, events } = this.parts;
    const startedAt = new Date().toISOString();
    const isWhole = isForced || ageOf(saved.wholeAt) > WHOLE_EVERY_MS;
    const since = isWhole ? undefined : new Date(Date.parse(saved.syncedAt!) - OVERLAP_MS).toISOString();
    let [outcome, toldAt]: [Saved, number] = [
      { syncedAt: startedAt, wholeAt: isWhole ? startedAt : saved.wholeAt },
      Date.now(),
    ];
    try {
      for await (const listings of client.latest(url, since)) {
        if (this.#isClosed) return;
        await copy.save(url, listings);
        if (Date.now() - toldAt < NEWS_EVERY_MS) continue;
        toldAt = Date.now();
        events.emit("discover");
      }
      if (isWhole) await copy.withdrawUnseen(url, startedAt);
    } catch (error) {
      outcome = { ...saved, error: messageOf(error).slice(0, 500) };
    }
    if (!this.#isClosed)
      await saveSetting(database, settingOf(url), JSON.stringify({ ...outcome, triedAt: new Date().toISOString() }));
  }
}
