// What a remote server is sent beside its fixed headers.
import type { JWK } from "jose";
import type { Remedy } from "@/lib/contracts/diagnosis";
import { Fault } from "../fault";

/** What a server said when it refused a request (RFC 6750 §3). */
export interface Challenge {
  status: number;
  error?: string;
  scope?: string;
  resourceMetadataUrl?: string;
  /** It offers the scheme DPoP, and not Bearer. */
  needsDpop?: boolean;
}

export type CredentialHeaders = Record<string, string>;

export interface Credentials {
  headers(): CredentialHeaders | Promise<CredentialHeaders>;
  /** Says whether the refused request should be sent once more, or throws the fault that explains it. */
  recover(sent: CredentialHeaders, challenge: Challenge, mayRetry: boolean): Promise<boolean>;
  /** The key that the latest token is bound to, if it is. */
  readonly dpopKey?: JWK;
  /** The server has let a request in. */
  accepted?(): void;
}

export function presented({ access, dpopKey }: { access: string; dpopKey?: JWK }): CredentialHeaders {
  return { authorization: `${dpopKey ? "DPoP" : "Bearer"} ${access}` };
}

export async function readChallenge(status: number, header: string | string[] | undefined): Promise<Challenge> {
  const { extractWWWAuthenticateParams } = await import("@modelcontextprotocol/client");
  const all = [header ?? []].flat().join(", ");
  // The library reads only a header that begins with our scheme, and a proxy may have put its own first.
  const needsDpop = /(^|,)\s*DPoP\b(?!=)/i.test(all) && !/(^|,)\s*Bearer\b/i.test(all);
  const ours = (needsDpop ? all.replace(/(?<=^|,)\s*DPoP\b/i, "Bearer") : all).replace(
    /^(?!Bearer ).*?,\s*(?=Bearer )/i,
    "",
  );
  const response = new Response(null, { headers: { "www-authenticate": ours } });
  const { error, scope, resourceMetadataUrl } = extractWWWAuthenticateParams(response);
  return { status, error, scope, resourceMetadataUrl: resourceMetadataUrl?.href, ...(needsDpop && { needsDpop }) };
}

/** Whether a better token could help. A plain 403 is the server's last word. */
export function wantsToken({ status, error }: Challenge): boolean {
  return status === 401 || error === "insufficient_scope";
}

export function providerFault(message: string, remedy?: Remedy): Fault {
  return new Fault("auth", message, {
    step: "sign-in",
    remedy,
    detail: remedy ? undefined : "Check the server's authentication settings.",
  });
}
