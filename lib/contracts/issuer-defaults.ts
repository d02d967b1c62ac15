import type { IssuerSettings } from "./issuer";

/** Also for an issuer that was saved before one of these existed. */
export const ISSUER_DEFAULTS: Omit<IssuerSettings, "issuer" | "verification"> = {
  tokenIssuer: null,
  publicKey: null,
  introspectionUrl: null,
  clientId: null,
  clientSecret: null,
  cacheSeconds: 60,
  clockSkewSeconds: 30,
  validateAudience: true,
  audiences: [],
  audienceClaim: "aud",
  scopeClaims: [],
  advertisedScopes: [],
  acceptIdTokens: false,
  preferred: false,
};
