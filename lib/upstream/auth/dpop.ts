// Tokens that are bound to a key (RFC 9449). The key lives and is saved with its tokens.
import { hash } from "node:crypto";
import { exportJWK, generateKeyPair, importJWK, SignJWT, type CryptoKey, type JWK } from "jose";
import { LRUCache } from "lru-cache";
import { newToken } from "@/lib/store/tokens";

const ALGORITHM = "ES256";
const keyPairs = new WeakMap<JWK, Promise<{ privateKey: CryptoKey; publicKey: CryptoKey }>>();
/** The latest that each origin gave. */
const nonces = new LRUCache<string, string>({ max: 2000 });

function publicPartOf({ kty, crv, x, y }: JWK): JWK {
  return { kty, crv, x, y };
}

export async function newDpopKey(): Promise<JWK> {
  return exportJWK((await generateKeyPair(ALGORITHM, { extractable: true })).privateKey);
}

export function keyPairOf(key: JWK): Promise<{ privateKey: CryptoKey; publicKey: CryptoKey }> {
  const read = (jwk: JWK): Promise<CryptoKey> => importJWK(jwk, ALGORITHM) as Promise<CryptoKey>;
  if (!keyPairs.has(key))
    keyPairs.set(
      key,
      Promise.all([read(key), read(publicPartOf(key))]).then(([privateKey, publicKey]) => ({ privateKey, publicKey })),
    );
  return keyPairs.get(key)!;
}

/** For one request to a server. */
export async function proofFor(key: JWK, method: string, { origin, pathname }: URL, token: string): Promise<string> {
  const claims = { jti: newToken(), htm: method, htu: origin + pathname, ath: hash("sha256", token, "base64url") };
  return new SignJWT({ ...claims, nonce: nonces.get(origin) })
    .setProtectedHeader({ alg: ALGORITHM, typ: "dpop+jwt", jwk: publicPartOf(key) })
    .setIssuedAt()
    .sign((await keyPairOf(key)).privateKey);
}

export function keepNonce({ origin }: URL, nonce: string | string[] | undefined): void {
  if (typeof nonce === "string") nonces.set(origin, nonce);
}
