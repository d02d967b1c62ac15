import { shortened } from "@/lib/activity/audit-changes";
import { OPERATOR, STRANGER, type AuditTrail } from "@/lib/activity/audit-trail";
import { SIGN_IN_SECONDS } from "@/lib/contracts/account";
import { Problem } from "@/lib/contracts/problem";
import { stringOf, type JsonObject } from "@/lib/protocol/json";
import { findApiToken } from "@/lib/inventory/api-tokens";
import type { Inventory } from "@/lib/inventory/inventory";
import type { User } from "@/lib/inventory/records";
import { createUser } from "@/lib/inventory/users";
import type { Database } from "@/lib/store/database";
import type { Peers } from "@/lib/store/peers";
import { hashToken, matchesHash, newToken } from "@/lib/store/tokens";
import { actorOf, actorOfToken, callerOf, TOKEN_HOLDER, type Actor } from "./actor";
import type { ApiTokenUsage } from "./api-token-usage";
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
  inventory: Inventory;
  secondFactors: SecondFactors;
  throttle: SignInThrottle;
  tokenUsage: ApiTokenUsage;
  audit: AuditTrail;
  peers: Peers;
}

const SIGN_IN = "account.sign-in";
const ALREADY_SET_UP = new Problem("conflict", "The admin has already been created. Sign in instead.");

function digestOf(token: string): Buffer {
  return Buffer.from(hashToken(token), "hex");
}

function groupChanges(before: User | undefined, after: User | undefined): JsonObject {
  const [was, is] = [before, after].map((user) => user?.memberships.map(({ group }) => group.name) ?? []) as [
    string[],
    string[],
  ];
  const [joined, left] = [is.filter((name) => !was.includes(name)), was.filter((name) => !is.includes(name))];
  return { ...(joined.length > 0 && { joined: shortened(joined) }), ...(left.length > 0 && { left: shortened(left) }) };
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
  async prepare(
    first: { email: string; password: string } | undefined,
    token = newToken(),
  ): Promise<string | undefined> {
    if (this.#hasAdmin()) return undefined;
    if (first) {
      if (await this.#createAdmin(first.email, first.password))
        await this.parts.audit.record({ actor: OPERATOR, action: "account.set-up", target: first.email });
      return undefined;
    }
    this.#setupToken = digestOf(token);
    return token;
  }

  async completeSetup(token: string, email: string, password: string): Promise<void> {
    const expected = this.#setupToken;
    if (!expected || !this.needsSetup) throw ALREADY_SET_UP;
    if (!matchesHash(token, expected)) {
      throw new Problem("forbidden", "This set-up link is not valid. Use the one that the latest start printed.");
    }
    if (!(await this.#createAdmin(email, password))) throw ALREADY_SET_UP;
    this.#setupToken = undefined;
  }

  async signIn(
    given: { email: string; password: string; code?: string },
    address: string,
  ): Promise<SignedIn | SignInRefusal> {
    const { database, inventory, throttle, secondFactors, audit } = this.parts;
    const { email, password, code } = given;
    // An address that is nobody's may be a password that was typed into the wrong field.
    const target = inventory.snapshot.userWithEmail(email)?.email;
    const refuse = async (refusal: SignInRefusal, reason: string): Promise<SignInRefusal> => {
      await this.#noteRefusal(address, target, { method: "password", reason });
      return refusal;
    };
    if (!(await throttle.attempt(email, address))) return refuse("throttled", "throttled");
    const user = await database.user.findUnique({ where: { email } });
    if (!(await verifyPassword(password, user?.passwordHash ?? undefined)) || !user)
      return refuse("wrong", user ? "wrong_password" : "unknown_user");
    if (!user.enabled) return refuse("wrong", "disabled");
    if (user.totpStep !== null) {
      if (!code) {
        // No failure, but one that no sign-in follows shows that somebody has the password.
        await audit.record({ actor: STRANGER, address, action: "account.second-factor.ask", target });
        return "needs-code";
      }
      if (!(await secondFactors.accept(user, code))) return refuse("wrong-code", "wrong_code");
    }
    await throttle.succeeded(email, address);
    return this.#begin(user, address, { method: "password", secondFactor: user.totpStep !== null });
  }

  async signInBySso(profile: SsoProfile, address: string): Promise<SignedIn | SsoRefusal> {
    const { inventory, audit } = this.parts;
    const { users } = inventory.snapshot;
    const user = await userBySso(inventory, profile);
    if ("refusal" in user) {
      await this.#noteRefusal(address, stringOf(profile.email), {
        method: "sso",
        reason: user.refusal.replace("-", "_"),
      });
      return user;
    }
    if (!users.has(user.id))
      await audit.record({ actor: callerOf(user), address, action: "account.sign-up", target: user.email });
    await this.parts.peers.settle();
    return this.#begin(user, address, {
      method: "sso",
      ...groupChanges(users.get(user.id), inventory.snapshot.users.get(user.id)),
    });
  }

  /** For a single sign-on that broke off before the provider said who it is. */
  noteBrokenSso(address: string): Promise<void> {
    return this.#noteRefusal(address, undefined, { method: "sso", reason: "provider_error" });
  }

  async signOut(signInId: string, address: string): Promise<void> {
    const actor = (await this.actorBySignIn(signInId))?.caller;
    await this.parts.database.signIn.deleteMany({ where: { id: signInId } });
    if (actor) await this.parts.audit.record({ actor, address, action: "account.sign-out", target: actor.name });
  }

  async actorBySignIn(id: string): Promise<Actor | undefined> {
    const signIn = await this.parts.database.signIn.findUnique({ where: { id, expiresAt: { gt: new Date() } } });
    const user = signIn && this.parts.inventory.snapshot.users.get(signIn.userId);
    return signIn && user?.enabled
      ? actorOf(user, { id, at: signIn.expiresAt.getTime() - SIGN_IN_SECONDS * 1000 })
      : undefined;
  }

  actorByToken(token: string): Actor | undefined {
    if (this.isAdminToken(token)) return TOKEN_HOLDER;
    const found = findApiToken(this.parts.inventory.snapshot, token);
    if (found) this.parts.tokenUsage.note(found);
    return found && actorOfToken(found);
  }

  isAdminToken(text: string): boolean {
    return this.#adminToken !== undefined && matchesHash(text, this.#adminToken);
  }

  #hasAdmin({ users } = this.parts.inventory.snapshot): boolean {
    return [...users.values()].some(({ role }) => role === "admin");
  }

  #noteRefusal(address: string, target: string | undefined, details: JsonObject): Promise<void> {
    return this.parts.audit.record({ actor: STRANGER, address, action: SIGN_IN, target, outcome: "refused", details });
  }

  async #begin(user: { id: string; email: string }, address: string, details: JsonObject): Promise<SignedIn> {
    const { signIn } = this.parts.database;
    await signIn.deleteMany({ where: { expiresAt: { lt: new Date() } } });
    const expiresAt = new Date(Date.now() + SIGN_IN_SECONDS * 1000);
    const { id } = await signIn.create({ data: { id: newToken(), userId: user.id, expiresAt } });
    await this.parts.audit.record({ actor: callerOf(user), address, action: SIGN_IN, target: user.email, details });
    return { signInId: id, email: user.email };
  }

  /** False if another request or another node was first. */
  async #createAdmin(email: string, password: string): Promise<boolean> {
    const passwordHash = await hashPassword(password);
    return this.parts.inventory.write(async (writer) => {
      if (this.#hasAdmin(writer.before)) return false;
      await createUser(writer, { email, role: "admin", routes: [] }, { passwordHash });
      return true;
    });
  }
}
