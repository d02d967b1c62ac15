import { z } from "zod";
import { httpUrl, readOnly, routeSlugs, slug, text, timestamp } from "./fields";

const settings = z.object({
  issuer: text(2048).trim().min(1, "Give the value of the tokens' `iss`.").describe("The `iss` of its tokens."),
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
