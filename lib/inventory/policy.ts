// The settings that decide who gets in. They are part of the snapshot.
import { z } from "zod";
import { MASK } from "@/lib/contracts/mask";
import { fieldProblem, parseInput } from "@/lib/contracts/problem";
import {
  alertSettings,
  approvalSettings,
  oauthSettings,
  ssoSettings,
  type SettingsPatch,
  type UnreadableDocument,
  type WebhookName,
} from "@/lib/contracts/settings";
import { without } from "@/lib/protocol/json";
import type { Prisma } from "@/lib/store/generated/client";
import { hashToken, newToken } from "@/lib/store/tokens";
import type { Vault } from "@/lib/store/vault";
import type { Policy } from "./records";
import { adminsWhoCanSignIn } from "./users";
import { unmaskWebhookUrl } from "./webhook-urls";

interface PolicyWriter {
  database: Prisma.TransactionClient;
  vault: Vault;
  before: { policy: Policy };
}

const SETTING = "policy";
export const DEFAULT_POLICY: Policy = {
  alerts: { afterSeconds: 30, webhook: null },
  approvals: { timeoutSeconds: 300, webhook: null },
  oauth: {
    registration: "open",
    registrationsPerHour: 100,
    unusedClientDays: 30,
    metadataDocuments: "auto",
    allowedHosts: [],
  },
  registries: [{ url: "https://registry.modelcontextprotocol.io" }],
  registrationTokenHash: null,
  search: { embeddings: "off", model: null },
  sso: null,
  unreadableDocument: null,
};

export async function loadPolicy(database: Prisma.TransactionClient, vault: Vault): Promise<Policy> {
  const saved = await database.setting.findUnique({ where: { name: SETTING } });
  if (!saved) return DEFAULT_POLICY;
  const policy = JSON.parse(vault.unseal(saved.value, SETTING)) as Partial<Policy>;
  return { ...DEFAULT_POLICY, ...policy, oauth: { ...DEFAULT_POLICY.oauth, ...policy.oauth } };
}

async function savePolicy({ database, vault, before }: PolicyWriter, changes: Partial<Policy>): Promise<void> {
  const value = vault.seal(JSON.stringify({ ...before.policy, ...changes }), SETTING);
  await database.setting.upsert({ where: { name: SETTING }, create: { name: SETTING, value }, update: { value } });
}

function mergeWebhook<Name extends WebhookName>(name: Name, policy: Policy, patches: SettingsPatch): unknown {
  const [saved, patch] = [policy[name], patches[name]];
  const { url, secret } = patch?.webhook ?? {};
  const webhook = patch?.webhook && {
    url: url ? unmaskWebhookUrl(url, saved.webhook?.url, `${name}.webhook.url`) : saved.webhook?.url,
    secret: secret === undefined || secret === MASK ? saved.webhook?.secret : secret,
  };
  return { ...saved, ...patch, ...(webhook && { webhook }) };
}

export function mergeSearch(saved: Policy["search"], patch: SettingsPatch["search"]): Policy["search"] {
  const { embeddings = saved.embeddings } = patch ?? {};
  return { model: embeddings === saved.embeddings ? saved.model : null, ...patch, embeddings };
}

export async function changePolicy(writer: PolicyWriter, patch: SettingsPatch): Promise<void> {
  const { oauth, sso } = patch;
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
  // What one provider or claim said of people's groups says nothing under another.
  const isOtherProvider = next.sso?.issuer !== saved.sso?.issuer;
  if (isOtherProvider || (next.sso?.groupsClaim ?? null) !== (saved.sso?.groupsClaim ?? null))
    await writer.database.user.updateMany({ where: { providerGroups: { not: null } }, data: { providerGroups: null } });
  if (isOtherProvider) await writer.database.user.updateMany({ data: { ssoTokens: null } });
  await savePolicy(writer, {
    oauth: oauthSettings.parse({
      ...saved.oauth,
      ...without(oauth ?? {}, "hasRegistrationToken", "unreadableDocument"),
    }),
    // An admin who saves the choice may have mended the network.
    ...(oauth?.metadataDocuments && { unreadableDocument: null }),
    sso: next.sso,
    search: mergeSearch(saved.search, patch.search),
    registries: patch.registries ?? saved.registries,
    ...parseInput(z.object({ alerts: alertSettings, approvals: approvalSettings }), {
      alerts: mergeWebhook("alerts", saved, patch),
      approvals: mergeWebhook("approvals", saved, patch),
    }),
  });
}

export function saveUnreadableDocument(writer: PolicyWriter, document: UnreadableDocument | null): Promise<void> {
  return savePolicy(writer, { unreadableDocument: document });
}

/** The document that has made `auto` stop offering them, while that lasts. */
export function unreadableDocumentOf({ oauth, unreadableDocument }: Policy): UnreadableDocument | null {
  const isCurrent = oauth.metadataDocuments === "auto" && Date.parse(unreadableDocument?.until ?? "") > Date.now();
  return isCurrent ? unreadableDocument : null;
}

/** The initial access token of RFC 7591 §3. A new one replaces the old. */
export async function renewRegistrationToken(writer: PolicyWriter): Promise<string> {
  const token = newToken();
  await savePolicy(writer, { registrationTokenHash: hashToken(token) });
  return token;
}
