import { createHash } from "node:crypto";

/** Each actor has a sequence of its own, so a seed repeats its choices however the actors interleave. */
export function randomFor(seed, actor) {
  let count = 0;
  const next = () => createHash("sha256").update(`${seed} ${actor} ${count++}`).digest().readUInt32BE() / 2 ** 32;
  const between = (low, high) => low + Math.floor(next() * (high - low + 1));
  return { between, chance: (share) => next() < share, pick: (items) => items[between(0, items.length - 1)] };
}
