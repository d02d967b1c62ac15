import type { ApiTokenInput } from "@/lib/contracts/api-token";
import { fieldProblem, notFound } from "@/lib/contracts/problem";
import { hashToken, matchesHash, newId, newToken } from "@/lib/store/tokens";
import type { ApiToken } from "./records";
import type { Snapshot } from "./snapshot";
import type { Writer } from "./writer";

/** The prefix lets people, and scanners for secrets, tell it from a route's key. */
export const API_TOKEN_FORM = /^fleet_api_([0-9a-f]{16})_([\w-]+)$/;

/** A token for SCIM gets no owner, or provisioning would stop on the day that it removes that admin. */
export async function createApiToken(
  { database }: Writer,
  { name, role, expiresAt }: ApiTokenInput,
  ownerId: string | null,
): Promise<{ id: string; token: string }> {
  if (expiresAt && Date.parse(expiresAt) <= Date.now()) throw fieldProblem("expiresAt", "This time has passed.");
  const [id, secret] = [newId(), newToken()];
  await database.apiToken.create({
    data: {
      id,
      name,
      role,
      secretHash: hashToken(secret),
      ownerId: role === "scim" ? null : ownerId,
      expiresAt: expiresAt ? new Date(expiresAt) : null,
    },
  });
  return { id, token: `fleet_api_${id}_${secret}` };
}

export async function deleteApiToken({ database, before }: Writer, id: string): Promise<void> {
  if (!before.apiTokens.has(id)) throw notFound("API token", id);
  await database.apiToken.delete({ where: { id } });
}

export function isInForce({ apiTokens, users }: Snapshot, id: string): boolean {
  const token = apiTokens.get(id);
  if (!token || (token.expiresAt && token.expiresAt.getTime() <= Date.now())) return false;
  const owner = users.get(token.ownerId ?? "");
  return !owner || (owner.enabled && owner.role === "admin");
}

export function findApiToken(snapshot: Snapshot, text: string): ApiToken | undefined {
  const [, id = "", secret = ""] = API_TOKEN_FORM.exec(text) ?? [];
  const token = snapshot.apiTokens.get(id);
  return token && matchesHash(secret, token.secretHash) && isInForce(snapshot, id) ? token : undefined;
}
