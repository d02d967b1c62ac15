import { SIGN_IN_SECONDS } from "@/lib/contracts/account";
import { fieldProblem, Problem } from "@/lib/contracts/problem";
import type { Caller } from "@/lib/protocol/exchange";
import type { Database } from "@/lib/store/database";
import { hashToken, matchesHash, newId, newToken } from "@/lib/store/tokens";
import { hashPassword, verifyPassword } from "./passwords";
import { SignInThrottle } from "./sign-in-throttle";

/** Who is using the admin API. `signInId` is set for a browser. */
export interface Admin {
  caller: Caller;
  signInId?: string;
}

export type SignInResult = { signInId: string; email: string } | "wrong" | "throttled";

const TOKEN_HOLDER: Admin = { caller: { kind: "user", id: "admin-token", name: "Admin token" } };

function digestOf(token: string): Buffer {
  return Buffer.from(hashToken(token), "hex");
}

/** The people who may use the console, and their sign-ins. */
export class Accounts {
  readonly #throttle = new SignInThrottle();
  readonly #adminToken: Buffer | undefined;
  #setupToken: Buffer | undefined;

  constructor(
    private readonly database: Database,
    adminToken: string | undefined,
  ) {
    this.#adminToken = adminToken === undefined ? undefined : digestOf(adminToken);
  }

  get needsSetup(): boolean {
    return this.#setupToken !== undefined;
  }

  /** Sees to a first admin: creates the one given, or else gives the token of the set-up link. */
  async prepare(first: { email: string; password: string } | undefined): Promise<string | undefined> {
    if ((await this.database.user.count()) > 0) return undefined;
    if (first) return this.#create(first.email, first.password).then(() => undefined);
    const token = newToken();
    this.#setupToken = digestOf(token);
    return token;
  }

  async completeSetup(token: string, email: string, password: string): Promise<void> {
    const expected = this.#setupToken;
    if (!expected) throw new Problem("conflict", "The admin has already been created. Sign in instead.");
    if (!matchesHash(token, expected)) {
      throw new Problem("forbidden", "This set-up link is not valid. Use the one that the latest start printed.");
    }
    // Spent before the slow hash, so that two requests cannot both use it.
    this.#setupToken = undefined;
    await this.#create(email, password).catch((error: unknown) => {
      this.#setupToken = expected;
      throw error;
    });
  }

  async signIn(email: string, password: string, address: string): Promise<SignInResult> {
    if (!(await this.#throttle.attempt(email, address))) return "throttled";
    const user = await this.database.user.findUnique({ where: { email } });
    if (!(await verifyPassword(password, user?.passwordHash)) || !user) return "wrong";
    await this.#throttle.succeeded(email, address);

    await this.database.signIn.deleteMany({ where: { expiresAt: { lt: new Date() } } });
    const expiresAt = new Date(Date.now() + SIGN_IN_SECONDS * 1000);
    const { id } = await this.database.signIn.create({ data: { id: newToken(), userId: user.id, expiresAt } });
    return { signInId: id, email };
  }

  async signOut(signInId: string): Promise<void> {
    await this.database.signIn.deleteMany({ where: { id: signInId } });
  }

  async adminBySignIn(signInId: string): Promise<Admin | undefined> {
    const user = await this.database.user.findFirst({
      where: { signIns: { some: { id: signInId, expiresAt: { gt: new Date() } } } },
    });
    return user ? { caller: { kind: "user", id: `user:${user.id}`, name: user.email }, signInId } : undefined;
  }

  adminByToken(token: string): Admin | undefined {
    return this.#adminToken && matchesHash(token, this.#adminToken) ? TOKEN_HOLDER : undefined;
  }

  /** Signs the user's other browsers out. */
  async changePassword({ signInId, caller }: Admin, current: string, next: string): Promise<void> {
    if (!signInId)
      throw new Problem("forbidden", "The admin token belongs to no account. Sign in to change a password.");
    if (!(await this.#throttle.attempt(caller.name, signInId))) {
      throw fieldProblem("currentPassword", "Too many attempts. Try again in 15 minutes.", "forbidden");
    }
    const user = await this.database.user.findUniqueOrThrow({ where: { email: caller.name } });
    if (!(await verifyPassword(current, user.passwordHash)))
      throw fieldProblem("currentPassword", "This is not your password.");
    await this.#throttle.succeeded(caller.name, signInId);
    const data = { passwordHash: await hashPassword(next), signIns: { deleteMany: { id: { not: signInId } } } };
    await this.database.user.update({ where: { id: user.id }, data });
  }

  async #create(email: string, password: string): Promise<void> {
    await this.database.user.create({ data: { id: newId(), email, passwordHash: await hashPassword(password) } });
  }
}
