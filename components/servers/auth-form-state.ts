// What the form for a server's `auth` holds.

export interface PresetChoice {
  /** Empty for any other provider. */
  name: string;
  answers: string[];
}

export const TEXTS = [
  "issuer",
  "acceptedIssuer",
  "acceptedResource",
  "authorizationUrl",
  "tokenUrl",
  "clientId",
  "clientMetadataUrl",
  "clientSecret",
  "clientAuth",
  "privateKey",
  "keyId",
  "certificate",
  "scope",
  "assertion",
  "subject",
  "header",
  "proxy",
] as const;

/** A saved secret is held as the mask, which keeps it. */
export type AuthValues = Record<(typeof TEXTS)[number] | "way" | "tokenParams" | "clockSkewSeconds", string> & {
  assumePkce: boolean;
  offlineAccess: "" | "true" | "false";
  dpop: "" | "true" | "false";
  preset: PresetChoice;
};
