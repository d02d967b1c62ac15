import { z } from "zod";
import { httpUrl, readOnly, routeSlugs, scopeText, text, timestamp } from "./fields";
import { CLIENT_AUTH_METHODS, DEVICE_CODE, TOKEN_EXCHANGE } from "./grant-kinds";

export const GRANT_TYPES = [
  "authorization_code",
  "refresh_token",
  "client_credentials",
  DEVICE_CODE,
  TOKEN_EXCHANGE,
] as const;
export const LONGEST_ACCESS_SECONDS = 86_400;

const RESERVED_CLAIMS = /^(iss|sub|aud|exp|nbf|iat|jti|scope|client_id|cnf|act|active|token_type|__proto__)$/;
const uris = z.array(text(2048).trim()).max(50);

const metadata = z.object({
  client_name: text(200).trim().min(1, "Give the client a name."),
  redirect_uris: uris,
  post_logout_redirect_uris: uris,
  grant_types: z
    .array(z.enum(GRANT_TYPES, `Use any of ${GRANT_TYPES.join(", ")}.`))
    .min(1, "Allow at least one grant."),
  response_types: z.array(z.literal("code", 'Only "code" is supported.')),
  token_endpoint_auth_method: z.enum(CLIENT_AUTH_METHODS),
  jwks: z.record(z.string(), z.unknown()).nullable(),
  jwks_uri: httpUrl.nullable(),
  client_uri: httpUrl.nullable(),
  logo_uri: httpUrl.nullable(),
  tos_uri: httpUrl.nullable(),
  policy_uri: httpUrl.nullable(),
  contacts: z.array(text(254)).max(20),
  software_id: text(200).nullable(),
  software_version: text(200).nullable(),
});
export const METADATA_FIELDS = Object.keys(metadata.shape);

/** What only an admin may set. */
export const clientRules = z
  .object({
    scope: scopeText.nullable().describe("The most that the client can get. Without it, a machine gets only `mcp`."),
    access_token_lifetime: z.number().int().min(1).max(LONGEST_ACCESS_SECONDS).nullable().describe("In seconds."),
    refresh_token_lifetime: z.number().int().min(1).max(31_536_000).nullable().describe("In seconds, from each use."),
    extra_claims: z
      .record(
        text(200).refine((name) => !RESERVED_CLAIMS.test(name), "This claim is set by MCP Fleet."),
        z.unknown(),
      )
      .refine((claims) => JSON.stringify(claims).length <= 4096, "Use at most 4,096 characters of JSON.")
      .nullable(),
  })
  .partial();
export type ClientRules = z.output<typeof clientRules>;

export const clientPatch = z
  .strictObject({
    ...metadata.shape,
    ...clientRules.shape,
    routes: routeSlugs.describe("The routes that the client may use for itself, with client credentials."),
    ...readOnly("client_id", "source", "grants", "createdAt", "lastUsedAt"),
  })
  .partial();
export type ClientPatch = z.output<typeof clientPatch>;

export const clientView = z
  .object({
    client_id: z.string(),
    ...metadata.partial().shape,
    ...clientRules.shape,
    client_name: z.string(),
    routes: z.array(z.string()),
    source: z.enum(["admin", "self", "document"]).describe("Who registered it, or that it has a metadata document."),
    grants: z.number(),
    createdAt: timestamp,
    lastUsedAt: timestamp.nullable(),
  })
  .meta({ id: "OAuthClient" });
export type ClientView = z.output<typeof clientView>;

export const issuedClient = clientView.extend({ client_secret: z.string().optional().describe("Shown this once.") });
export type IssuedClient = z.output<typeof issuedClient>;
