import { Secret, TOTP } from "otpauth";
import type { RateLimiterAbstract } from "rate-limiter-flexible";
import type { SecondFactorSetup } from "@/lib/contracts/account";
import { fieldProblem, Problem } from "@/lib/contracts/problem";
import type { Database } from "@/lib/store/database";
import type { User } from "@/lib/store/generated/client";
import type { Peers } from "@/lib/store/peers";
import type { Vault } from "@/lib/store/vault";

/** Codes from an authenticator app (RFC 6238). */
export class SecondFactors {
  // By account alone: whoever guesses codes has the password, and may have many addresses.
  readonly #guesses: RateLimiterAbstract;

  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
    peers: Peers,
  ) {
    this.#guesses = peers.limiter("second-factor", { points: 10, duration: 60 * 60 });
  }

  /** It is not asked for until `confirm` has shown that the app works. */
  async begin({ id, email }: Pick<User, "id" | "email">): Promise<SecondFactorSetup> {
    const secret = new Secret({ size: 20 });
    const totpSecret = this.vault.seal(secret.base32, id);
    const { count } = await this.database.user.updateMany({ where: { id, totpStep: null }, data: { totpSecret } });
    if (count === 0) throw new Problem("conflict", "You have a second factor. Remove it first.");
    return { secret: secret.base32, uri: new TOTP({ issuer: "MCP Fleet", label: email, secret }).toString() };
  }

  async confirm(id: string, code: string): Promise<void> {
    if (!(await this.accept(await this.database.user.findUniqueOrThrow({ where: { id } }), code)))
      throw fieldProblem("code", "This code is not right. Check your device's clock.");
  }

  async remove(id: string): Promise<void> {
    await this.database.user.update({ where: { id }, data: { totpSecret: null, totpStep: null } });
  }

  /** Each code works once. */
  async accept({ id, totpSecret }: User, code: string): Promise<boolean> {
    if (!totpSecret || !(await this.#guesses.consume(id).catch(() => undefined))) return false;
    const [totp, timestamp, token] = [
      new TOTP({ secret: this.vault.unseal(totpSecret, id) }),
      Date.now(),
      code.replace(/\s/g, ""),
    ];
    const drift = /^\d{6}$/.test(token) ? totp.validate({ token, timestamp, window: 1 }) : null;
    if (drift === null) return false;
    const totpStep = totp.counter({ timestamp }) + drift;
    const where = { id, totpSecret, OR: [{ totpStep: null }, { totpStep: { lt: totpStep } }] };
    const { count } = await this.database.user.updateMany({ where, data: { totpStep } });
    if (count > 0) await this.#guesses.delete(id);
    return count > 0;
  }
}
