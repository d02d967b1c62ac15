import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import type { Lists } from "@/lib/protocol/catalog";
import { readLists } from "../catalog/read-lists";
import type { Log } from "../channels/channel";
import { Fault, faultOf } from "../fault";
import type { Link } from "../links/link";
import { within } from "../waiting";

interface Surroundings {
  /** What the saved catalog says this connection should list. */
  expected(): { lists: Lists; reaches: string[] } | undefined;
  /** The connection lists something other than before, or than the catalog. `before` is missing the first time. */
  listed(before: Lists | undefined, after: Lists): void;
  /** `differing` has changed. */
  changed(): void;
  /** The server lists something new, which may hold for all callers. */
  drifted(): void;
  log: Log;
}

const BUSY_SERVER_PAUSE_MS = 200;
const CONFIRM_MS = 15_000;

/** What one connection lists, where that is not what the saved catalog says. */
export class LiveLists {
  differing: Lists | undefined;
  /** Set while a reported change is being read. */
  reading: Promise<void> | undefined;
  #listed: Lists | undefined;
  #isUnread = true;
  #readAgain = false;

  constructor(
    private readonly link: Link,
    private readonly surroundings: Surroundings,
  ) {}

  /** `quietly` is for when the catalog itself has changed: reporting that back would go round in circles. */
  refresh(quietly = false): Promise<void> {
    this.#readAgain = true;
    return (this.reading ??= this.#readUntilSettled(quietly).finally(() => (this.reading = undefined)));
  }

  /** What the connection lists now, with no reported change left unread. Rejects if that cannot be known. */
  async confirm(): Promise<Lists> {
    if (this.reading || this.#isUnread) await within(CONFIRM_MS, this.reading ?? this.refresh());
    if (this.#listed && !this.#isUnread) return this.#listed;
    throw new Fault("nonsense", "Its definitions are under review and could not be read, so the call was not sent.");
  }

  async #readUntilSettled(quietly: boolean): Promise<void> {
    for (let round = 0; this.#readAgain; round++) {
      if (round > 1) await sleep(BUSY_SERVER_PAUSE_MS);
      this.#readAgain = false;
      await this.#read(quietly && round === 0).catch((error: unknown) => {
        const { kind, message } = faultOf(error);
        if (kind !== "ended") this.surroundings.log("fleet", `Warning: the lists could not be read. ${message}`);
      });
    }
  }

  async #read(quietly: boolean): Promise<void> {
    this.#isUnread = true;
    const known = this.differing ?? this.surroundings.expected()?.lists;
    // The catalog's reading has logged the warnings; each poll would only repeat them.
    const { lists, reaches } = await readLists(this.link, () => undefined, known);
    const expected = this.surroundings.expected();
    const differing = isDeepStrictEqual(lists, expected?.lists) ? undefined : lists;
    const isNew = !isDeepStrictEqual(lists, this.differing ?? expected?.lists);
    const before = this.#listed;
    // The same objects for as long as they say the same, and no second copy of the catalog.
    const listed =
      !differing && expected ? expected.lists : before && isDeepStrictEqual(lists, before) ? before : lists;
    this.#listed = listed;
    this.#isUnread = this.#readAgain;
    if (differing && (isNew || listed !== before)) this.surroundings.listed(before, listed);
    if (isNew || (this.differing && !differing)) {
      this.differing = differing && listed;
      this.surroundings.changed();
    }
    const leadsElsewhere = !isDeepStrictEqual(reaches, expected?.reaches ?? []);
    if (!quietly && ((isNew && differing) || leadsElsewhere)) this.surroundings.drifted();
  }
}
