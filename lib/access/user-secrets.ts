import { DAY_MS } from "@/lib/contracts/durations";
import { fieldProblem, Problem } from "@/lib/contracts/problem";
import type { UserView } from "@/lib/contracts/user";
import type { Database } from "@/lib/store/database";
import { hashToken, newToken } from "@/lib/store/tokens";
import type { Actor } from "./actor";
import { hashPassword, verifyPassword } from "./passwords";
import type { SignInThrottle } from "./sign-in-throttle";

const LINK_MS = 7 * DAY_MS;

type Ways = Pick<UserView, "hasPassword" | "hasSso" | "hasSecondFactor">;

/** For someone who has lost their way in: a new password, no second factor, and no browser still signed in. */
export async function resetPassword(
  database: Database,
  where: { email: string; linkHash?: string },
  password: string,
): Promise<boolean> {
  const data = {
    passwordHash: await hashPassword(password),
    totpSecret: null,
    totpStep: null,
    linkHash: null,
    linkExpiresAt: null,
  };
  const { count } = await database.user.updateMany({ where, data });
  if (count > 0) await database.signIn.deleteMany({ where: { user: { email: where.email } } });
  return count > 0;
}

/** Passwords and invitation links. They stay out of the snapshot, so that `reset-password` works beside a running server. */
export class UserSecrets {
  constructor(
    private readonly database: Database,
    private readonly throttle: SignInThrottle,
  ) {}

  /** How each of these users can sign in. */
  async waysOf(id?: string): Promise<Map<string, Ways>> {
    const rows = await this.database.user.findMany({ where: { id } });
    return new Map(
      rows.map((row) => [
        row.id,
        {
          hasPassword: row.passwordHash !== null,
          hasSso: row.ssoSubject !== null,
          hasSecondFactor: row.totpStep !== null,
        },
      ]),
    );
  }

  /** Gives the token of a link that replaces any earlier one. The next single sign-on matches by address again. */
  async invite(id: string): Promise<string> {
    const token = newToken();
    await this.database.user.update({
      where: { id },
      data: { linkHash: hashToken(token), linkExpiresAt: new Date(Date.now() + LINK_MS), ssoSubject: null },
    });
    return token;
  }

  /** The address that a link was made for, while it works. */
  async invitee(token: string): Promise<string | undefined> {
    const where = { linkHash: hashToken(token), linkExpiresAt: { gt: new Date() }, enabled: true };
    return (await this.database.user.findUnique({ where }))?.email;
  }

  async acceptInvitation(token: string, password: string): Promise<string> {
    const email = await this.invitee(token);
    if (email && (await resetPassword(this.database, { email, linkHash: hashToken(token) }, password))) return email;
    throw new Problem("forbidden", "This link has expired or was already used. Ask an admin for a new one.");
  }

  /** Asked for before a change that a stolen browser must not be able to make. */
  async prove({ user, signIn }: Actor, password: string): Promise<NonNullable<Actor["user"]>> {
    if (!user || !signIn) throw new Problem("forbidden", "The admin token belongs to no account. Sign in to do this.");
    if (!(await this.throttle.attempt(user.email, signIn.id)))
      throw fieldProblem("currentPassword", "Too many attempts. Try again in 15 minutes.", "forbidden");
    const { passwordHash } = await this.database.user.findUniqueOrThrow({ where: { id: user.id } });
    if (!passwordHash)
      throw fieldProblem("currentPassword", "This account has no password. An admin can make you a link to set one.");
    if (!(await verifyPassword(password, passwordHash)))
      throw fieldProblem("currentPassword", "This is not your password.");
    await this.throttle.succeeded(user.email, signIn.id);
    return user;
  }

  /** Signs the user's other browsers out. */
  async changePassword(actor: Actor, current: string, next: string): Promise<void> {
    const { id } = await this.prove(actor, current);
    const data = {
      passwordHash: await hashPassword(next),
      linkHash: null,
      linkExpiresAt: null,
      signIns: { deleteMany: { id: { not: actor.signIn!.id } } },
    };
    await this.database.user.update({ where: { id }, data });
  }
}
