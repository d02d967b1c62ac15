import { hash, randomBytes, timingSafeEqual } from "node:crypto";

export function newId(): string {
  return randomBytes(8).toString("hex");
}

let lastMicroseconds = 0;

/** Sorts by the time of making, as text. The random end keeps two processes apart. */
export function newSortedId(): string {
  lastMicroseconds = Math.max(lastMicroseconds + 1, Date.now() * 1000);
  return lastMicroseconds.toString(16).padStart(14, "0") + randomBytes(3).toString("hex");
}

export function newToken(): string {
  return randomBytes(32).toString("base64url");
}

/** A fast hash is enough for tokens: they are random, so there is nothing to guess from. */
export function hashToken(token: string): string {
  return hash("sha256", token);
}

// A new buffer for each key that is checked would cost more than the hash does.
const digest = Buffer.alloc(32);

export function matchesHash(token: string, expected: Buffer): boolean {
  digest.write(hash("sha256", token, "binary"), "binary");
  return timingSafeEqual(digest, expected);
}
