// An admin who changes things all the time, and the check that what was acknowledged stays.
import { setTimeout as sleep } from "node:timers/promises";
import { randomFor } from "./random.mjs";

const SLOTS = 8;
const ABSENT = "(absent)";

/** Each can be read, and changed from the state that was read to a new one. */
function routeSlot(fleet, slug) {
  const path = `/routes/${slug}`;
  return {
    name: `Route ${slug}`,
    async read() {
      const { status, body } = await fleet.request("GET", path);
      return { 200: body.description, 404: ABSENT }[status];
    },
    change(state, description, deletes) {
      if (state === ABSENT) return [description, fleet.request("POST", "/routes", { slug, description })];
      return deletes
        ? [ABSENT, fleet.request("DELETE", path)]
        : [description, fleet.request("PATCH", path, { description })];
    },
  };
}

function keySlot(fleet, prefix) {
  let id;
  return {
    name: `Key ${prefix}`,
    async read() {
      const keys = (await fleet.get("/keys")).items.filter(({ name }) => name.startsWith(prefix));
      id = keys[0]?.id;
      return keys.map(({ name }) => name).join(" and ") || ABSENT;
    },
    change(state, text) {
      if (state !== ABSENT) return [ABSENT, fleet.request("DELETE", `/keys/${id}`)];
      return [`${prefix} ${text}`, fleet.request("POST", "/keys", { name: `${prefix} ${text}`, routes: ["soak"] })];
    },
  };
}

export class Changes {
  acknowledged = 0;
  refused = 0;

  constructor(soak) {
    this.soak = soak;
    const make = (_, at) => (at % 2 ? keySlot : routeSlot)(soak.fleet, `slot-${at}`);
    this.slots = Array.from({ length: SLOTS }, make).map((slot) => ({ ...slot, possible: [ABSENT] }));
  }

  async run(signal) {
    const random = randomFor(this.soak.seed, "changes");
    for (let count = 0; !signal.aborted; await sleep(random.between(0, 60))) {
      const slot = random.pick(this.slots);
      // Read first, so that no loss is covered up by the next change.
      const state = await this.#check(slot);
      if (state === undefined) continue;
      const [next, sending] = slot.change(state, `change ${++count}`, random.chance(0.3));
      const { status, text } = await sending.catch(() => ({}));
      if (status < 300) {
        slot.possible = [next];
        this.acknowledged++;
      } else if (status === 503) this.refused++;
      else if (status === undefined) slot.possible.push(next);
      else this.soak.fail("service", `A change of ${slot.name} gave ${status}: ${text}`);
    }
  }

  async checkAll() {
    if (this.acknowledged === 0) this.soak.fail("service", "No change was acknowledged.");
    for (const slot of this.slots)
      if ((await this.#check(slot)) === undefined) this.soak.fail("changes", `${slot.name} cannot be read.`);
  }

  /** Undefined if the gateway is away. */
  async #check(slot) {
    const state = await slot.read().catch(() => undefined);
    if (state === undefined) return undefined;
    if (!slot.possible.includes(state))
      this.soak.fail("changes", `${slot.name} is "${state}", not "${slot.possible.join('" or "')}".`);
    slot.possible = [state];
    return state;
  }
}
