// The vectors of the documents in the index. Documents with the same text share one.
import { createHash } from "node:crypto";
import type { SearchDocument } from "./document";
import { toWords } from "./words";

export interface WantedVector {
  key: string;
  text: string;
}

export interface Slot {
  key: string;
  users: number;
  vector?: Int8Array;
  norm?: number;
}

/** What a tool does is said at the start, and the rest only blurs that. */
const DESCRIPTION_CHARS = 500;

function textOf(server: string, { names, title, description }: SearchDocument): string {
  // The second name is the route's own for it, or else the first behind the server's.
  const name = names[1] === `${server} ${names[0]}` ? names[0]! : names.join(" ");
  return `${toWords(name).join(" ")}: ${(description || title).slice(0, DESCRIPTION_CHARS)} (${server})`.toWellFormed();
}

/** A byte for each number, which costs no recall and a quarter of the memory. */
export function quantized(vector: ArrayLike<number>): Int8Array {
  const numbers = Array.from(vector);
  const largest = numbers.reduce((most, one) => Math.max(most, Math.abs(one)), 0) || 1;
  return Int8Array.from(numbers, (one) => Math.round((127 * one) / largest));
}

export function dot(a: Int8Array, b: Int8Array): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += a[at]! * b[at]!;
  return sum;
}

export class Vectors {
  readonly #slots = new Map<string, Slot>();
  readonly #wanted = new Map<string, string>();

  get counts(): { ready: number; pending: number } {
    return { ready: this.#slots.size - this.#wanted.size, pending: this.#wanted.size };
  }

  take(server: string, document: SearchDocument): Slot {
    const text = textOf(server, document);
    const key = createHash("sha256").update(text).digest("base64url").slice(0, 22);
    const slot = this.#slots.get(key) ?? { key, users: 0 };
    if (slot.users++ === 0) this.#wanted.set(key, text);
    this.#slots.set(key, slot);
    return slot;
  }

  release(slot: Slot): void {
    if (--slot.users > 0) return;
    this.#slots.delete(slot.key);
    this.#wanted.delete(slot.key);
  }

  wanted(limit: number): WantedVector[] {
    const some: WantedVector[] = [];
    for (const [key, text] of this.#wanted) if (some.push({ key, text }) === limit) break;
    return some;
  }

  put(key: string, vector: Int8Array): void {
    const slot = this.#slots.get(key);
    if (slot) Object.assign(slot, { vector, norm: Math.sqrt(dot(vector, vector)) || 1 });
    this.#wanted.delete(key);
  }
}
