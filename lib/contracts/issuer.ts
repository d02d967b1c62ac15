import { z } from "zod";
import { httpUrl, readOnly, routeSlugs, scopeText, slug, text, timestamp } from "./fields";

const claimName = text(200).trim().min(1, "Give the name of a claim.");

const settings = z.object({
  issuer: text(2048).trim().min(1, "Give the value of the tokens' `iss`.").describe("The `iss` of its tokens."),
  tokenIssuer: text(2048).trim().min(1).nullable().describe("The `iss` of its access tokens, if that is not `issuer`."),
  verification: z
    .enum(["discovery", "public-key", "introspection"])
    .describe("JWTs by the issuer's published keys or by a fixed one, or any token by asking the issuer."),
  publicKey: text(16_384).trim().nullable().describe("A PEM public key or certificate, or a JWK."),
  introspectionUrl: httpUrl.nullable().describe("Discovered if left out."),
  clientId: text(1000).nullable(),
  clientSecret: text(4096).nullable(),
  cacheSeconds: z.number().int().min(0).max(3600).describe("How long an answer of the issuer holds."),
  clockSkewSeconds: z.number().int().min(0).max(600),
  validateAudience: z.boolean().describe("If off, a token that was meant for any other service opens the routes too."),
  audiences: z.array(text(2048).min(1)).max(20).describe("Accepted beside the route's URL."),
  audienceClaim: claimName.describe("The claim that is checked as the audience, such as `azp`."),
  scopeClaims: z
    .array(claimName)
    .max(20)
    .describe("Claims that give scopes beside `scope` and `scp`, such as `roles`."),
  advertisedScopes: z
    .array(scopeText.regex(/^\S+$/, "Give one scope in each item."))
    .max(50)
    .describe("What clients are told to ask it for."),
  acceptIdTokens: z.boolean().describe("If on, an ID token opens the routes as an access token does."),
  preferred: z.boolean().describe("Whether clients are sent to sign in there, in place of here."),
});
export type IssuerSettings = z.output<typeof settings>;

export const issuerPatch = z
  .strictObject({ name: slug, routes: routeSlugs, ...settings.shape, ...readOnly("createdAt") })
  .partial();
export type IssuerPatch = z.output<typeof issuerPatch>;

export const issuerInput = issuerPatch.extend({ name: slug, issuer: settings.shape.issuer });
export type IssuerInput = z.output<typeof issuerInput>;

export const issuerView = settings
  .extend({ name: z.string(), routes: z.array(z.string()), createdAt: timestamp })
  .meta({ id: "Issuer" });
export type IssuerView = z.output<typeof issuerView>;
