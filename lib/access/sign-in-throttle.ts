import { RateLimiterMemory } from "rate-limiter-flexible";

const WINDOW_SECONDS = 15 * 60;

/** Limits failed attempts. The tightest limit is per address, so that a stranger cannot easily lock an account. */
export class SignInThrottle {
  readonly #byAccountAndAddress = new RateLimiterMemory({ points: 5, duration: WINDOW_SECONDS });
  readonly #byAddress = new RateLimiterMemory({ points: 50, duration: WINDOW_SECONDS });
  readonly #byAccount = new RateLimiterMemory({ points: 100, duration: WINDOW_SECONDS });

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
