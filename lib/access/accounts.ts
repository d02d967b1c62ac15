import { SIGN_IN_SECONDS } from "@/lib/contracts/account";
import { Problem } from "@/lib/contracts/problem";
import type { Registry } from "@/lib/registry/registry";
import { createUser } from "@/lib/registry/users";
import type { Database } from "@/lib/store/database";
import { hashToken, matchesHash, newToken } from "@/lib/store/tokens";
import { actorOf, TOKEN_HOLDER, type Actor } from "./actor";
import { hashPassword, verifyPassword } from "./passwords";
import type { SecondFactors } from "./second-factors";
import type { SignInThrottle } from "./sign-in-throttle";
import { userBySso, type SsoProfile, type SsoRefusal } from "./single-sign-on";

interface SignedIn {
  signInId: string;
  email: string;
}

export type SignInRefusal = "wrong" | "throttled" | "needs-code" | "wrong-code";

interface Parts {
  database: Database;
  registry: Registry;
  secondFactors: SecondFactors;
  throttle: SignInThrottle;
}

function digestOf(token: string): Buffer {
  return Buffer.from(hashToken(token), "hex");
}

/** Lets people into the console, and tells who is using the admin API. */
export class Accounts {
  readonly #adminToken: Buffer | undefined;
  #setupToken: Buffer | undefined;

  constructor(
    private readonly parts: Parts,
    adminToken: string | undefined,
  ) {
    this.#adminToken = adminToken === undefined ? undefined : digestOf(adminToken);
  }

  get needsSetup(): boolean {
    return this.#setupToken !== undefined && !this.#hasAdmin();
  }

  /** Sees to a first admin: creates the one given, or else gives the token of the set-up link. */
  async prepare(first: { email: string; password: string } | undefined): Promise<string | undefined> {
    if (this.#hasAdmin()) return undefined;
    if (first) return this.#createAdmin(first.email, first.password).then(() => undefined);
    const token = newToken();
    this.#setupToken = digestOf(token);
    return token;
  }

  async completeSetup(token: string, email: string, password: string): Promise<void> {
    const expected = this.#setupToken;
    if (!expected || !this.needsSetup)
      throw new Problem("conflict", "The admin has already been created. Sign in instead.");
    if (!matchesHash(token, expected)) {
      throw new Problem("forbidden", "This set-up link is not valid. Use the one that the latest start printed.");
    }
    // Spent before the slow hash, so that two requests cannot both use it.
    this.#setupToken = undefined;
    await this.#createAdmin(email, password).catch((error: unknown) => {
      this.#setupToken = expected;
      throw error;
    });
  }

  async signIn(
    given: { email: string; password: string; code?: string },
    address: string,
  ): Promise<SignedIn | SignInRefusal> {
    const { database, throttle, secondFactors } = this.parts;
    const { email, password, code } = given;
    if (!(await throttle.attempt(email, address))) return "throttled";
    const user = await database.user.findUnique({ where: { email } });
    if (!(await verifyPassword(password, user?.passwordHash ?? undefined)) || !user?.enabled) return "wrong";
    if (user.totpStep !== null) {
      if (!code) return "needs-code";
      if (!(await secondFactors.accept(user, code))) return "wrong-code";
    }
    await throttle.succeeded(email, address);
    return this.#begin(user);
  }

  async signInBySso(profile: SsoProfile): Promise<SignedIn | SsoRefusal> {
    const user = await userBySso(this.parts.registry, profile);
    return "refusal" in user ? user : this.#begin(user);
  }

  async signOut(signInId: string): Promise<void> {
    await this.parts.database.signIn.deleteMany({ where: { id: signInId } });
  }

  async actorBySignIn(id: string): Promise<Actor | undefined> {
    const signIn = await this.parts.database.signIn.findUnique({ where: { id, expiresAt: { gt: new Date() } } });
    const user = signIn && this.parts.registry.snapshot.users.get(signIn.userId);
    return signIn && user?.enabled
      ? actorOf(user, { id, at: signIn.expiresAt.getTime() - SIGN_IN_SECONDS * 1000 })
      : undefined;
  }

  actorByToken(token: string): Actor | undefined {
    return this.#adminToken && matchesHash(token, this.#adminToken) ? TOKEN_HOLDER : undefined;
  }

  #hasAdmin(): boolean {
    return [...this.parts.registry.snapshot.users.values()].some(({ role }) => role === "admin");
  }

  async #begin({ id: userId, email }: { id: string; email: string }): Promise<SignedIn> {
    const { signIn } = this.parts.database;
    await signIn.deleteMany({ where: { expiresAt: { lt: new Date() } } });
    const expiresAt = new Date(Date.now() + SIGN_IN_SECONDS * 1000);
    return { signInId: (await signIn.create({ data: { id: newToken(), userId, expiresAt } })).id, email };
  }

  async #createAdmin(email: string, password: string): Promise<void> {
    const passwordHash = await hashPassword(password);
    await this.parts.registry.write((writer) =>
      createUser(writer, { email, role: "admin", routes: [] }, { passwordHash }),
    );
  }
}
