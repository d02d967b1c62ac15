import { z } from "zod";
import { headerName, httpUrl, scopeText, text, timestamp } from "./fields";
import { CLIENT_AUTH_METHODS } from "./grant-kinds";

const grant = z.enum([
  "authorization_code",
  "client_credentials",
  "hybrid",
  "jwt_bearer",
  "token_exchange",
  "signed_header",
  "id_jag",
]);
const word = text(2048).trim().min(1);

const options = z.object({
  account: z.enum(["shared", "user"]).describe("Whether all callers use one account, or each their own."),
  issuer: httpUrl.describe("The provider, if not the one that the server names."),
  acceptedIssuer: word.describe("Another name that the provider at `issuer` may give itself."),
  assumePkce: z.boolean().describe("Signs in with PKCE at `issuer`, even if it does not say that it supports it."),
  acceptedResource: word.describe("The server's name in its own metadata, if that is not its URL."),
  authorizationUrl: httpUrl,
  tokenUrl: httpUrl.describe("With this, the provider is not discovered."),
  clientId: word.describe("If left out, MCP Fleet registers itself."),
  clientMetadataUrl: httpUrl.describe("A client ID metadata document to be known by, where the provider takes one."),
  clientSecret: text(4096).min(1),
  privateKey: text(16_384).trim().min(1).describe("PEM or JWK, for `private_key_jwt` and for signing assertions."),
  keyId: word,
  certificate: text(16_384).trim().min(1).describe("The key's certificate as PEM, whose thumbprint is then sent."),
  clientAuth: z.enum(CLIENT_AUTH_METHODS),
  scope: scopeText,
  offlineAccess: z.boolean().describe("Whether to ask for offline access. If left out, wherever it is offered."),
  tokenParams: z.record(word, text(8192)).describe("Added to authorization and token requests. An edit replaces all."),
  assertion: text(16_384)
    .trim()
    .min(1)
    .describe("A ready JWT to present, in place of one that MCP Fleet signs. For `id_jag`, an ID token."),
  subject: word.describe("The `sub` of a shared account's assertion."),
  header: headerName.describe("For `signed_header`."),
  dpop: z.boolean().describe("Whether tokens are bound to a key (RFC 9449). If left out, where the server insists."),
  clockSkewSeconds: z.number().int().min(0).max(3600).describe("How long before its expiry a token is renewed."),
  proxy: httpUrl.describe("An HTTP proxy for the server and its provider."),
});

export const serverAuthView = options.partial().extend({ grant }).describe("Secrets are masked.");
export type ServerAuth = z.output<typeof serverAuthView>;

type Nullable = { [Field in keyof typeof options.shape]: z.ZodNullable<(typeof options.shape)[Field]> };
const nullable = Object.fromEntries(Object.entries(options.shape).map(([name, one]) => [name, one.nullable()]));

export const serverAuthPatch = z.strictObject({ grant, ...(nullable as Nullable) }).partial();
export type ServerAuthPatch = z.output<typeof serverAuthPatch>;

export const connectedAccountView = z
  .object({
    server: z.string(),
    isShared: z.boolean(),
    bySso: z.boolean().describe("The account comes with single sign-on, so signing in that way connects it."),
    status: z.enum(["connected", "needs-scope", "not-connected"]),
    isRefused: z
      .boolean()
      .describe("The latest use of the account on this node was refused, by the server or its provider."),
    scope: z.string().nullable(),
    connectedAt: timestamp.nullable(),
  })
  .meta({ id: "ConnectedAccount" });
export type ConnectedAccountView = z.output<typeof connectedAccountView>;

export const signInStart = z.object({ authorizationUrl: z.string().describe("Where to send the browser.") });
export const signInAnswer = z.strictObject({
  query: z.string().max(16_384).describe("The query with which the provider sent the browser to /oauth/callback."),
});
