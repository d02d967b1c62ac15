import type { KeyInput, KeyPatch } from "@/lib/contracts/key";
import { LIMITS } from "@/lib/contracts/limits";
import { fieldProblem, Problem } from "@/lib/contracts/problem";
import type { Role } from "@/lib/contracts/user";
import { hashToken, newId, newToken } from "@/lib/store/tokens";
import { changesLimits, refuseWidening } from "./key-limits";
import { beyondCap } from "./scope-caps";
import type { Writer } from "./writer";

export interface NewSecret {
  id: string;
  /** `<id>.<secret>`; only its hash is saved. */
  key: string;
}

export const KEY_FORM = /^[0-9a-f]{16}\.[^.]*$/;

function ownerIdOf({ before }: Writer, email: string | null | undefined): string | null | undefined {
  if (!email) return email;
  const owner = before.userWithEmail(email);
  if (!owner) throw fieldProblem("owner", `There is no user ${email}.`);
  return owner.id;
}

async function refuseTooMany({ database, before }: Writer, ownerId: string | null | undefined): Promise<void> {
  if (!ownerId || before.userWithId(ownerId).role === "admin") return;
  if ((await database.key.count({ where: { ownerId } })) >= LIMITS.keysPerUser)
    throw new Problem("conflict", `A member can have ${LIMITS.keysPerUser} keys. Revoke one first.`);
}

/** Scopes that a key had before its owner was capped stay on it, and open nothing. */
function refuseBeyondCap({ before }: Writer, ownerId: string | null | undefined, added: string[] | undefined): void {
  const owner = before.users.get(ownerId ?? "");
  const [scope] = beyondCap(added, owner);
  if (scope)
    throw fieldProblem("scopes", `The groups of ${owner!.email} do not allow the scope "${scope}".`, "forbidden");
}

export async function createKey(writer: Writer, input: KeyInput, by: Role): Promise<NewSecret> {
  const { name, routes, scopes, owner, expiresAt } = input;
  const [id, secret, ownerId] = [newId(), newToken(), ownerIdOf(writer, owner)];
  await refuseTooMany(writer, ownerId);
  refuseBeyondCap(writer, ownerId, scopes);
  await writer.database.key.create({
    data: {
      id,
      name,
      ownerId,
      scopes: scopes?.join(" "),
      secretHash: hashToken(secret),
      expiresAt: expiresAt ? new Date(expiresAt) : null,
      limitedByAdmin: by === "admin",
      routes: { create: writer.before.routeLinks(routes) },
    },
  });
  return { id, key: `${id}.${secret}` };
}

export async function updateKey(writer: Writer, id: string, patch: KeyPatch, by: Role): Promise<void> {
  const { name, routes, scopes, owner, expiresAt } = patch;
  const key = writer.before.keyWithId(id);
  if (by !== "admin" && key.limitedByAdmin) refuseWidening(writer.before, key, patch);
  const ownerId = owner === undefined ? key.ownerId : ownerIdOf(writer, owner);
  refuseBeyondCap(
    writer,
    ownerId,
    scopes?.filter((scope) => !key.scopes.includes(scope)),
  );
  await writer.database.key.update({
    where: { id },
    data: {
      name,
      ownerId,
      scopes: scopes?.join(" "),
      expiresAt: expiresAt ? new Date(expiresAt) : (expiresAt as null | undefined),
      limitedByAdmin: key.limitedByAdmin || (by === "admin" && changesLimits(writer.before, key, patch)),
      routes: routes && { deleteMany: {}, create: writer.before.routeLinks(routes) },
    },
  });
}

export async function rotateKey({ database, before }: Writer, id: string): Promise<NewSecret> {
  const secret = newToken();
  await database.key.update({ where: { id: before.keyWithId(id).id }, data: { secretHash: hashToken(secret) } });
  return { id, key: `${id}.${secret}` };
}

export async function deleteKey({ database, before }: Writer, id: string): Promise<void> {
  await database.key.delete({ where: { id: before.keyWithId(id).id } });
}
