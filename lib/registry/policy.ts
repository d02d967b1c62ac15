// The settings that decide who gets in. They are part of the snapshot.
import { z } from "zod";
import { MASK } from "@/lib/contracts/mask";
import { fieldProblem, parseInput } from "@/lib/contracts/problem";
import {
  oauthSettings,
  ssoSettings,
  type OAuthSettings,
  type SettingsPatch,
  type SsoSettings,
} from "@/lib/contracts/settings";
import { without } from "@/lib/protocol/json";
import type { Prisma } from "@/lib/store/generated/client";
import { hashToken, newToken } from "@/lib/store/tokens";
import type { Vault } from "@/lib/store/vault";

import { adminsWhoCanSignIn } from "./users";

export interface Policy {
  oauth: OAuthSettings;
  registrationTokenHash: string | null;
  sso: SsoSettings | null;
}

interface PolicyWriter {
  database: Prisma.TransactionClient;
  vault: Vault;
  before: { policy: Policy };
}

const SETTING = "policy";
const DEFAULTS: Policy = {
  oauth: { registration: "open", registrationsPerHour: 100, unusedClientDays: 30, allowedHosts: [] },
  registrationTokenHash: null,
  sso: null,
};

export async function loadPolicy(database: Prisma.TransactionClient, vault: Vault): Promise<Policy> {
  const saved = await database.setting.findUnique({ where: { name: SETTING } });
  return saved ? (JSON.parse(vault.unseal(saved.value, SETTING)) as Policy) : DEFAULTS;
}

async function savePolicy({ database, vault, before }: PolicyWriter, changes: Partial<Policy>): Promise<void> {
  const value = vault.seal(JSON.stringify({ ...before.policy, ...changes }), SETTING);
  await database.setting.upsert({ where: { name: SETTING }, create: { name: SETTING, value }, update: { value } });
}

export async function changePolicy(writer: PolicyWriter, { oauth, sso }: SettingsPatch): Promise<void> {
  const saved = writer.before.policy;
  const mergedSso = sso && { ...saved.sso, ...(sso.clientSecret === MASK ? without(sso, "clientSecret") : sso) };
  const next = sso === undefined ? saved : parseInput(z.object({ sso: ssoSettings.nullable() }), { sso: mergedSso });
  const hasAdmin = async (issuer?: string): Promise<boolean> =>
    (await adminsWhoCanSignIn(writer.database, issuer)).length > 0;
  if (!(await hasAdmin(next.sso?.issuer)) && (await hasAdmin(saved.sso?.issuer)))
    throw fieldProblem(
      "sso",
      "No admin could sign in after this. Give one a password first, with a new link.",
      "conflict",
    );
  await savePolicy(writer, {
    oauth: oauthSettings.parse({ ...saved.oauth, ...without(oauth ?? {}, "hasRegistrationToken") }),
    sso: next.sso,
  });
}

/** The initial access token of RFC 7591 §3. A new one replaces the old. */
export async function renewRegistrationToken(writer: PolicyWriter): Promise<string> {
  const token = newToken();
  await savePolicy(writer, { registrationTokenHash: hashToken(token) });
  return token;
}
