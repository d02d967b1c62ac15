import type { KeyInput, KeyPatch } from "@/lib/contracts/key";
import { fieldProblem } from "@/lib/contracts/problem";
import { hashToken, newId, newToken } from "@/lib/store/tokens";
import type { Writer } from "./registry";

export interface NewSecret {
  id: string;
  /** `<id>.<secret>`; only its hash is saved. */
  key: string;
}

function routeLinks({ before }: Writer, slugs: string[]): Array<{ routeId: string }> {
  return [...new Set(slugs)].map((slug) => {
    const route = before.routesBySlug.get(slug);
    if (!route) throw fieldProblem("routes", `There is no route "${slug}".`);
    return { routeId: route.id };
  });
}

export async function createKey(writer: Writer, { name, routes, expiresAt }: KeyInput): Promise<NewSecret> {
  const [id, secret] = [newId(), newToken()];
  await writer.database.key.create({
    data: {
      id,
      name,
      secretHash: hashToken(secret),
      expiresAt: expiresAt ? new Date(expiresAt) : null,
      routes: { create: routeLinks(writer, routes) },
    },
  });
  return { id, key: `${id}.${secret}` };
}

export async function updateKey(writer: Writer, id: string, { name, routes, expiresAt }: KeyPatch): Promise<void> {
  await writer.database.key.update({
    where: { id: writer.before.keyWithId(id).id },
    data: {
      name,
      expiresAt: expiresAt ? new Date(expiresAt) : (expiresAt as null | undefined),
      routes: routes && { deleteMany: {}, create: routeLinks(writer, routes) },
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
