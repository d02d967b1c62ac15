// What a remote server is sent beside its fixed headers.
import { Fault } from "../fault";

/** What a server said when it refused a request (RFC 6750 §3). */
export interface Challenge {
  status: number;
  error?: string;
  scope?: string;
  resourceMetadataUrl?: string;
}

export type CredentialHeaders = Record<string, string>;

export interface Credentials {
  headers(): CredentialHeaders | Promise<CredentialHeaders>;
  /** Says whether the refused request should be sent once more, or throws the fault that explains it. */
  recover(sent: CredentialHeaders, challenge: Challenge, mayRetry: boolean): Promise<boolean>;
}

export function bearer(token: string): CredentialHeaders {
  return { authorization: `Bearer ${token}` };
}

export async function readChallenge(status: number, header: string | string[] | undefined): Promise<Challenge> {
  const { extractWWWAuthenticateParams } = await import("@modelcontextprotocol/client");
  const response = new Response(null, { headers: { "www-authenticate": [header ?? []].flat().join(", ") } });
  const { error, scope, resourceMetadataUrl } = extractWWWAuthenticateParams(response);
  return { status, error, scope, resourceMetadataUrl: resourceMetadataUrl?.href };
}

/** Whether a better token could help. A plain 403 is the server's last word. */
export function wantsToken({ status, error }: Challenge): boolean {
  return status === 401 || error === "insufficient_scope";
}

export function providerFault(message: string): Fault {
  return new Fault("auth", message, { detail: "Check the server's authentication settings." });
}
