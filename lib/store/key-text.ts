import { createPrivateKey, createPublicKey, type JsonWebKey, type KeyObject } from "node:crypto";

const ALGORITHMS: Record<string, string> = {
  rsa: "RS256",
  prime256v1: "ES256",
  secp384r1: "ES384",
  secp521r1: "ES512",
  ed25519: "EdDSA",
};

/** A key that a person pasted as PEM or JWK, with its usual JWS algorithm. Undefined if it cannot sign or verify. */
export function readKey(kind: "public" | "private", text: string): { key: KeyObject; alg: string } | undefined {
  try {
    const given = text.startsWith("{") ? { format: "jwk" as const, key: JSON.parse(text) as JsonWebKey } : text;
    const key = kind === "public" ? createPublicKey(given) : createPrivateKey(given);
    const alg = ALGORITHMS[key.asymmetricKeyDetails?.namedCurve ?? key.asymmetricKeyType ?? ""];
    return alg ? { key, alg } : undefined;
  } catch {
    return undefined;
  }
}
