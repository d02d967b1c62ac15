import { z } from "zod";
import { httpUrl, readOnly, scopeText, text, timestamp } from "./fields";

export const retention = z.strictObject({
  days: z.number().int().min(1).max(3650).describe("Calls older than this are deleted."),
  rows: z.number().int().min(1).max(10_000_000).describe("Only this many of the newest calls are kept."),
});
export type Retention = z.output<typeof retention>;

const hostName = z
  .string()
  .trim()
  .toLowerCase()
  .regex(/^([\w.-]+|\[[\da-f:.]+\])(:\d{1,5})?$/, "Use a host such as login.corp.example or 10.0.0.5:8443.");

export const oauthSettings = z.strictObject({
  registration: z.enum(["open", "token", "off"]).describe("Whether clients may register themselves."),
  registrationsPerHour: z.number().int().min(1).max(100_000).describe("From one address."),
  unusedClientDays: z.number().int().min(1).max(3650).describe("Then a self-registered client with no grant goes."),
  metadataDocuments: z
    .enum(["auto", "on", "off"])
    .describe(
      "Whether clients may be known by a metadata document. `auto` stops offering that while none can be read.",
    ),
  allowedHosts: z.array(hostName).max(200).describe("Private hosts that a URL from someone else may lead to."),
});
export type OAuthSettings = z.output<typeof oauthSettings>;

export const ssoSettings = z.strictObject({
  title: text(50).trim().min(1, "Give the name to show on the button.").default("single sign-on"),
  issuer: httpUrl.describe("The OpenID Connect provider."),
  clientId: text(1000).trim().min(1, "Give the client id.").describe("This gateway's at the provider."),
  clientSecret: text(4096).min(1, "Give the client secret.").describe("Never shown again."),
  signUpDomains: z
    .array(hostName)
    .max(100)
    .default([])
    .describe("People with an address in these domains become members without an invitation."),
  trustsEmails: z.boolean().default(false).describe("For a provider that vouches for addresses but does not say so."),
  metadataUrl: httpUrl.nullish().describe("Where its metadata is, if not under the issuer. It must name the issuer."),
  emailClaim: text(200).trim().min(1).nullish().describe("The claim with the address, if not `email`."),
  groupsClaim: text(200)
    .trim()
    .min(1)
    .nullish()
    .describe("The claim that groups' `providerGroups` are matched against."),
  scope: scopeText.nullish().describe("What to ask for beside `openid`, if not `profile email`."),
});
export type SsoSettings = z.output<typeof ssoSettings>;

const webhookSettings = z.strictObject({
  url: httpUrl,
  secret: text(256)
    .trim()
    .min(16, "Use 16 characters or more.")
    .refine(
      (secret) => !secret.startsWith("whsec_") || z.base64().safeParse(secret.slice(6)).success,
      "What follows whsec_ must be base64.",
    )
    .nullish()
    .describe("Signs each event. A chat service needs none."),
});
export type WebhookSettings = z.output<typeof webhookSettings>;

export const approvalSettings = z.strictObject({
  timeoutSeconds: z.number().int().min(1).max(86_400).describe("A held call expires after this long."),
  webhook: webhookSettings.nullable().describe("Told of each held call. The secret is masked."),
});
export type ApprovalSettings = z.output<typeof approvalSettings>;

export const alertSettings = z.strictObject({
  afterSeconds: z
    .number()
    .int()
    .min(1)
    .max(86_400)
    .describe("How long a server must fail, or be well again, before that is announced."),
  webhook: webhookSettings.nullable().describe("Told when a server fails or recovers. The secret is masked."),
});
export type AlertSettings = z.output<typeof alertSettings>;

export const webhookQuery = z.object({ of: z.enum(["approvals", "alerts"]).default("approvals") });
export type WebhookName = z.output<typeof webhookQuery>["of"];

export const unreadableDocument = z.object({ url: z.string(), cause: z.string(), until: timestamp });
export type UnreadableDocument = z.output<typeof unreadableDocument>;

const registryUrl = httpUrl
  .refine((url) => !/[?#]|^[^/]*\/\/[^/]*@/.test(url), "Give the registry's address without a password or a query.")
  .overwrite((url) => url.replace(/(\/v0(\.1)?(\/servers)?)?\/*$/, ""));

const registries = z
  .array(z.strictObject({ url: registryUrl }))
  .max(20)
  .overwrite((all) => all.filter(({ url }, at) => all.findIndex((one) => one.url === url) === at))
  .describe("What Discover searches. An edit replaces them all.");

const searchSettings = z.strictObject({
  embeddings: z.string().max(64).describe("`off`, `local`, or the name of a model provider."),
  model: text(1000)
    .trim()
    .min(1)
    .nullable()
    .describe(
      "For `local`: a name on Hugging Face, or a folder's full path. For a provider: a model's id in place of its own.",
    ),
});
export type SearchSettings = z.output<typeof searchSettings>;

export const searchStatus = z.object({
  state: z
    .enum(["off", "preparing", "indexing", "ready", "failed"])
    .describe("Of this node. Words alone answer for what has no vector."),
  ready: z.number().describe("The tools that have their vector."),
  pending: z.number(),
  error: z.string().nullable(),
});
export type SearchStatus = z.output<typeof searchStatus>;

export const settingsView = z.object({
  search: searchSettings,
  registries,
  alerts: alertSettings,
  approvals: approvalSettings,
  retention,
  oauth: oauthSettings.extend({
    hasRegistrationToken: z.boolean(),
    unreadableDocument: unreadableDocument.nullable().describe("Why `auto` is not offering metadata documents."),
  }),
  sso: ssoSettings.nullable().describe("The secret is masked."),
});
export type SettingsView = z.output<typeof settingsView>;

export const aboutView = z.object({
  version: z.string(),
  url: z.string().describe("The address that clients use."),
  ownCommand: z.array(z.string()).describe("How to run `mcp-fleet` on the gateway's machine."),
  isLocal: z.boolean().describe("Whether this request comes from the gateway's own machine."),
  hasAdminToken: z.boolean().describe("Whether FLEET_ADMIN_TOKEN is set. False for a member."),
  appsUrl: z.string().nullable().describe("The origin on which MCP Apps run, if this browser has one."),
});
export type AboutView = z.output<typeof aboutView>;

const { title, signUpDomains, trustsEmails } = ssoSettings.shape;

const webhookPatch = z
  .strictObject({
    url: httpUrl.describe("Where events are sent."),
    secret: z.string().nullable().describe("Signs each event."),
  })
  .partial()
  .nullable();

export const settingsPatch = z
  .strictObject({
    retention: retention.partial(),
    search: searchSettings.partial().describe("Another `embeddings` resets `model`, unless that is given too."),
    registries,
    alerts: alertSettings.extend({ webhook: webhookPatch }).partial(),
    approvals: approvalSettings.extend({ webhook: webhookPatch }).partial(),
    oauth: oauthSettings.extend(readOnly("hasRegistrationToken", "unreadableDocument")).partial(),
    sso: ssoSettings
      .extend({
        title: title.unwrap().describe("The name on the sign-in button."),
        signUpDomains: signUpDomains.unwrap().describe(signUpDomains.description!),
        trustsEmails: trustsEmails.unwrap().describe(trustsEmails.description!),
      })
      .partial()
      .nullable(),
  })
  .partial();
export type SettingsPatch = z.output<typeof settingsPatch>;
