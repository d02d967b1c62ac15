// Finds out where a server's tokens come from, as the MCP specification's "Authorization Server Discovery" lays down.
import { messageOf } from "@/lib/contracts/problem";
import type { ServerAuth } from "@/lib/contracts/server-auth";
import { discoverIssuer, type IssuerMetadata } from "@/lib/network/discover-issuer";
import type { Fetch } from "@/lib/network/guarded-fetch";
import { providerFault, type Challenge } from "./credentials";

export interface Provider {
  metadata: IssuerMetadata;
  /** The server's name for itself (RFC 8707). */
  resource?: string;
  /** What to ask for, if the admin named no scope. */
  scope?: string;
  /** The endpoints were given or guessed, so there is no issuer to compare an answer's with. */
  isAssumed?: boolean;
}

/** Without the query, which may hold a secret. */
export function resourceOf(serverUrl: string): string {
  const { origin, pathname } = new URL(serverUrl);
  return origin + pathname.replace(/^\/$/, "");
}

function assumed(issuer: string, endpoints: Partial<IssuerMetadata>): Pick<Provider, "metadata" | "isAssumed"> {
  return { isAssumed: true, metadata: { issuer, response_types_supported: ["code"], ...endpoints } as IssuerMetadata };
}

async function discover(
  serverUrl: string,
  auth: ServerAuth,
  fetchFn: Fetch,
  challenge: Challenge | undefined,
): Promise<Provider> {
  const sdk = await import("@modelcontextprotocol/client");
  const own = resourceOf(serverUrl);
  const { resourceMetadataUrl } = challenge ?? {};
  const described = await sdk
    .discoverOAuthProtectedResourceMetadata(own, { resourceMetadataUrl }, fetchFn)
    .catch((error: unknown) => {
      // Servers of 2025-03-26 have no such document, and are their own provider.
      if (resourceMetadataUrl && !auth.issuer) throw error;
    });
  if (described && !sdk.checkResourceAllowed({ requestedResource: own, configuredResource: described.resource }))
    throw new Error(`its metadata is that of another server, ${described.resource}.`);

  const { origin } = new URL(own);
  const issuer = auth.issuer ?? described?.authorization_servers?.[0] ?? origin;
  const metadata = await discoverIssuer(issuer, fetchFn);
  const asked = {
    resource: described?.resource ?? own,
    scope: challenge?.scope ?? described?.scopes_supported?.join(" "),
  };
  if (metadata) return { metadata, ...asked };
  if (described || auth.issuer)
    throw new Error(`${issuer} publishes no metadata. Give its URLs in the server's settings.`);
  const endpoints = {
    authorization_endpoint: `${origin}/authorize`,
    token_endpoint: `${origin}/token`,
    registration_endpoint: `${origin}/register`,
  };
  return { ...assumed(origin, endpoints), ...asked };
}

export async function discoverProvider(
  serverUrl: string,
  auth: ServerAuth,
  fetch: Fetch,
  challenge?: Challenge,
): Promise<Provider> {
  const { issuer, tokenUrl, authorizationUrl } = auth;
  if (tokenUrl) {
    const endpoints = { token_endpoint: tokenUrl, authorization_endpoint: authorizationUrl };
    return { ...assumed(issuer ?? new URL(tokenUrl).origin, endpoints), isAssumed: !issuer };
  }
  return discover(serverUrl, auth, fetch, challenge).catch((error: unknown) => {
    throw providerFault(`Its OAuth provider could not be found: ${messageOf(error)}`);
  });
}
