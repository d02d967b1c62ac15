import type { AuthorizationServerMetadata } from "@modelcontextprotocol/client";
import type { Fetch } from "./guarded-fetch";

export type IssuerMetadata = AuthorizationServerMetadata & { jwks_uri?: string; introspection_endpoint?: string };

/** Tries the places of RFC 8414 and of OpenID Connect, and refuses a document that names another issuer. */
export async function discoverIssuer(issuer: string, fetchFn: Fetch): Promise<IssuerMetadata | undefined> {
  // Loaded on demand: a gateway without OAuth toward others never needs it.
  const { discoverAuthorizationServerMetadata } = await import("@modelcontextprotocol/client");
  return await discoverAuthorizationServerMetadata(issuer, { fetchFn });
}
