import { fieldProblem, Problem } from "@/lib/contracts/problem";
import type { UserInput, UserPatch } from "@/lib/contracts/user";
import { newId } from "@/lib/store/tokens";
import { setGroupsOf } from "./groups";
import type { Writer } from "./writer";

export async function createUser(
  writer: Writer,
  { email, role, routes, groups }: UserInput,
  credentials?: { passwordHash?: string; ssoSubject?: string },
): Promise<string> {
  const { database, before } = writer;
  if (before.userWithEmail(email)) throw fieldProblem("email", `${email} is already a user.`, "conflict");
  const id = newId();
  await database.user.create({
    data: { id, email, role, ...credentials, routes: { create: before.routeLinks(routes) } },
  });
  if (groups) await setGroupsOf(writer, id, groups);
  return id;
}

/** An admin who was only invited does not count: the link may be lost. */
export function adminsWhoCanSignIn(database: Writer["database"], ssoIssuer?: string): Promise<Array<{ id: string }>> {
  const bySso = ssoIssuer ? [{ ssoSubject: { startsWith: `${ssoIssuer} ` } }] : [];
  return database.user.findMany({
    where: { role: "admin", enabled: true, OR: [{ passwordHash: { not: null } }, ...bySso] },
    select: { id: true },
  });
}

async function refuseToLoseLastAdmin({ database, before }: Writer, id: string): Promise<void> {
  const { role, enabled } = before.userWithId(id);
  if (role !== "admin" || !enabled) return;
  const admins = await adminsWhoCanSignIn(database, before.policy.sso?.issuer);
  if (admins.length === 1 && admins[0]!.id === id)
    throw new Problem("conflict", "This is the last admin. Make someone else an admin first.");
}

export async function updateUser(writer: Writer, id: string, patch: UserPatch): Promise<void> {
  const { role, enabled, routes, groups } = patch;
  if ((role && role !== "admin") || enabled === false) await refuseToLoseLastAdmin(writer, id);
  await writer.database.user.update({
    where: { id: writer.before.userWithId(id).id },
    data: {
      role,
      enabled,
      routes: routes && { deleteMany: {}, create: writer.before.routeLinks(routes) },
      ...(enabled === false && { signIns: { deleteMany: {} }, linkHash: null, linkExpiresAt: null, ssoTokens: null }),
    },
  });
  if (groups) await setGroupsOf(writer, id, groups);
}

/** Their keys, tokens, grants, accounts and values go too. */
export async function deleteUser(writer: Writer, id: string): Promise<void> {
  await refuseToLoseLastAdmin(writer, id);
  await writer.database.user.delete({ where: { id } });
}
