import { decodeJwt, decodeProtectedHeader, type JWTPayload } from "jose";
import { SIGNING_ALGORITHM } from "@/lib/store/signing-keys";

/** What a token says of itself, if it is a JWT. Good for finding its issuer, and for explaining a refusal. */
export function claimsIn(token: string): (JWTPayload & { alg?: string }) | undefined {
  try {
    return { ...decodeJwt(token), alg: decodeProtectedHeader(token).alg };
  } catch {
    return undefined;
  }
}

/** Why a token is none of ours that still stands. */
export function diagnose(token: string, ownIssuer: string): string {
  const claims = claimsIn(token);
  if (!claims) return "It is neither a known key nor a JWT, and the route has no issuer to ask about it.";
  if (claims.iss !== ownIssuer) return `Its issuer is ${claims.iss ?? "not named"}, which this route does not trust.`;
  if (claims.alg !== SIGNING_ALGORITHM) return `Its algorithm is ${claims.alg}; ours is ${SIGNING_ALGORITHM}.`;
  if (Number(claims.exp) * 1000 <= Date.now()) return "It has expired.";
  return "It was revoked, or was not issued here as an access token.";
}
