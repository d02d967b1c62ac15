// Who MCP Fleet is to a provider: the client that the admin gave, a metadata document, or a dynamic registration.
import { messageOf } from "@/lib/contracts/problem";
import { CLIENT_AUTH_METHODS, type ServerAuth } from "@/lib/contracts/server-auth";
import type { Fetch } from "@/lib/network/guarded-fetch";
import type { ClientIdentity } from "@/lib/network/oauth-client";
import { GATEWAY_INFO } from "@/lib/protocol/identity";
import { providerFault } from "./credentials";
import type { Provider } from "./discover-provider";

export const CALLBACK_PATH = "/oauth/callback";
export const CLIENT_DOCUMENT_PATH = "/oauth/client.json";

export interface OwnMetadata {
  client_name: string;
  redirect_uris: string[];
  grant_types: string[];
  response_types: string[];
  token_endpoint_auth_method: string;
}

export function ownMetadata(redirectUri: string): OwnMetadata {
  return {
    client_name: GATEWAY_INFO.title,
    redirect_uris: [redirectUri],
    grant_types: ["authorization_code", "refresh_token"],
    response_types: ["code"],
    token_endpoint_auth_method: "none",
  };
}

/** The best way to present a secret among those that the provider lists. RFC 8414 makes Basic the default. */
function methodFor(secret: string | undefined, { metadata }: Provider): ClientIdentity["method"] {
  const supported = metadata.token_endpoint_auth_methods_supported;
  if (!secret) return "none";
  return (
    CLIENT_AUTH_METHODS.find((method) => method !== "private_key_jwt" && supported?.includes(method)) ??
    "client_secret_basic"
  );
}

export function givenIdentity(auth: ServerAuth, provider: Provider): ClientIdentity {
  const { clientId, clientSecret, privateKey, keyId, clientAuth, grant } = auth;
  // Under `jwt_bearer`, the key is there to sign the assertion.
  const signsIn = privateKey && !clientSecret && grant !== "jwt_bearer";
  return {
    clientId: clientId!,
    clientSecret,
    privateKey,
    keyId,
    method: clientAuth ?? (signsIn ? "private_key_jwt" : methodFor(clientSecret, provider)),
  };
}

export async function register(provider: Provider, own: OwnMetadata, fetchFn: Fetch): Promise<ClientIdentity> {
  const { metadata } = provider;
  if (!metadata.registration_endpoint)
    throw providerFault(
      `Its provider takes no registrations. Register ${own.redirect_uris[0]} there, and give the client id.`,
    );
  const supported = metadata.token_endpoint_auth_methods_supported;
  const wanted = !supported || supported.includes("none") ? "none" : methodFor("any", provider);
  const isLocal = /^http:/.test(own.redirect_uris[0] ?? "");
  const clientMetadata = { ...own, token_endpoint_auth_method: wanted, application_type: isLocal ? "native" : "web" };
  const { registerClient } = await import("@modelcontextprotocol/client");
  const client = await registerClient(metadata.issuer, { metadata, clientMetadata, fetchFn }).catch(
    (error: unknown) => {
      throw providerFault(`Its provider refused our registration: ${messageOf(error).slice(0, 300)}`);
    },
  );
  const named = CLIENT_AUTH_METHODS.find((method) => method === client.token_endpoint_auth_method);
  return {
    clientId: client.client_id,
    clientSecret: client.client_secret,
    method: named ?? methodFor(client.client_secret, provider),
  };
}
