import { LRUCache } from "lru-cache";
import { LIMITS } from "@/lib/contracts/limits";
import { canonicalJson } from "@/lib/protocol/json";
import { hashToken } from "@/lib/store/tokens";

/**
 * A 2026-07-28 server that needs input ends the request, and the client sends it again with the answers.
 * That is still the approved call, so exactly that retry passes, once.
 */
export class Continuations {
  readonly #expected: LRUCache<string, number>;

  constructor(timeoutMs: number) {
    this.#expected = new LRUCache({ max: LIMITS.parkedCalls, ttl: timeoutMs });
  }

  /** `call` says who calls what with which arguments. */
  expect(call: unknown, requestState: unknown): void {
    const key = hashToken(canonicalJson([call, requestState]));
    this.#expected.set(key, (this.#expected.get(key) ?? 0) + 1);
  }

  claim(call: unknown, requestState: unknown): boolean {
    const key = hashToken(canonicalJson([call, requestState]));
    const count = this.#expected.get(key) ?? 0;
    if (count > 1) this.#expected.set(key, count - 1, { noUpdateTTL: true });
    else this.#expected.delete(key);
    return count > 0;
  }
}
