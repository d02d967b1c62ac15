// A terminal makes up its own token, and a person in a browser vouches for the token's hash. So nothing waits on any node.
import { SIGN_IN_SECONDS } from "@/lib/contracts/account";
import { fieldProblem, Problem } from "@/lib/contracts/problem";
import type { Database } from "@/lib/store/database";
import { hashToken, newToken } from "@/lib/store/tokens";
import type { Actor } from "./actor";

const [TOKEN_PREFIX, ID_PREFIX] = ["fleet_terminal_", "terminal:"];
const MOST_OF_USER = 100;
/** None that is easily taken for another. */
const LETTERS = "BCDFGHJKMNPQRSTW";

export const newTerminalToken = (): string => TOKEN_PREFIX + newToken();
export const challengeOf = (token: string): string => hashToken(token);

/** Typing it shows that the person has the terminal before them, and has not just followed a link. */
export function codeOf(challenge: string): string {
  const letters = hashToken(challenge)
    .slice(0, 8)
    .replace(/./g, (digit) => LETTERS[parseInt(digit, 16)]!);
  return `${letters.slice(0, 4)}-${letters.slice(4)}`;
}

export function signInIdOfToken(token: string): string | undefined {
  return token.startsWith(TOKEN_PREFIX) ? ID_PREFIX + challengeOf(token) : undefined;
}

const isTerminal = ({ signIn }: Actor): boolean => signIn?.id.startsWith(ID_PREFIX) === true;
const terminalsOf = ({ user }: Actor) => ({ userId: user?.id ?? "", id: { startsWith: ID_PREFIX } }) as const;

export function countTerminals(database: Database, actor: Actor): Promise<number> {
  return database.signIn.count({ where: { ...terminalsOf(actor), expiresAt: { gt: new Date() } } });
}

export async function allowTerminal(database: Database, actor: Actor, challenge: string, code: string): Promise<void> {
  const { user, signIn } = actor;
  if (!user || !signIn || isTerminal(actor)) throw new Problem("forbidden", "Sign in with a browser to do this.");
  if (code.toUpperCase().replace(/[^A-Z]/g, "") !== codeOf(challenge).replace("-", ""))
    throw fieldProblem("code", "This is not the code that the terminal shows.");
  const id = ID_PREFIX + challenge;
  if (await database.signIn.findUnique({ where: { id } })) throw new Problem("conflict", "This link has been used.");
  if ((await countTerminals(database, actor)) >= MOST_OF_USER)
    throw new Problem(
      "conflict",
      `You have ${MOST_OF_USER} terminals signed in. Sign them out in your account's settings.`,
    );
  // It ends with the browser's, so that no sign-in can be made to last longer.
  await database.signIn.create({
    data: { id, userId: user.id, expiresAt: new Date(signIn.at + SIGN_IN_SECONDS * 1000) },
  });
}

/** A terminal ends itself, and a browser all of that person's terminals. */
export async function endTerminals(database: Database, actor: Actor): Promise<void> {
  await database.signIn.deleteMany({ where: isTerminal(actor) ? { id: actor.signIn!.id } : terminalsOf(actor) });
}
