import type { RateLimiterAbstract } from "rate-limiter-flexible";
import type { Peers } from "@/lib/store/peers";

const WINDOW_SECONDS = 15 * 60;

/** Limits failed attempts. The tightest limit is per address, so that a stranger cannot easily lock an account. */
export class SignInThrottle {
  readonly #byAccountAndAddress: RateLimiterAbstract;
  readonly #byAddress: RateLimiterAbstract;
  readonly #byAccount: RateLimiterAbstract;

  constructor(peers: Peers) {
    this.#byAccountAndAddress = peers.limiter("sign-in", { points: 5, duration: WINDOW_SECONDS });
    this.#byAddress = peers.limiter("sign-in-from", { points: 50, duration: WINDOW_SECONDS });
    this.#byAccount = peers.limiter("sign-in-as", { points: 100, duration: WINDOW_SECONDS });
  }

  /** Counts the attempt before it is checked, so that parallel guesses count too. Says whether it may go on. */
  async attempt(email: string, address: string): Promise<boolean> {
    try {
      await this.#byAddress.consume(address);
      await this.#byAccountAndAddress.consume(`${address} ${email}`);
      await this.#byAccount.consume(email);
      return true;
    } catch {
      return false;
    }
  }

  async succeeded(email: string, address: string): Promise<void> {
    await this.#byAccountAndAddress.delete(`${address} ${email}`);
    await this.#byAddress.reward(address);
    await this.#byAccount.reward(email);
  }
}
