// Who MCP Fleet is to a provider: the client that the admin gave, a metadata document, or a dynamic registration.
import { z } from "zod";
import { messageOf } from "@/lib/contracts/problem";
import { splitScopes } from "@/lib/contracts/scopes";
import type { ServerAuth } from "@/lib/contracts/server-auth";
import { CLIENT_AUTH_METHODS } from "@/lib/contracts/grant-kinds";
import type { Fetch } from "@/lib/network/guarded-fetch";
import { fetchWithinOrigin, lenient } from "@/lib/network/json-documents";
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

const registeredClient = z.object({
  client_id: z.union([z.string().min(1), z.number().transform(String)]),
  client_secret: lenient(z.string().min(1)),
  client_secret_expires_at: lenient(z.coerce.number().positive()),
  token_endpoint_auth_method: lenient(z.enum(CLIENT_AUTH_METHODS).exclude(["private_key_jwt"])),
});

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
  const { clientId, clientSecret, privateKey, keyId, certificate, clientAuth, grant } = auth;
  // Under `jwt_bearer`, the key is there to sign the assertion.
  const signsIn = privateKey && !clientSecret && grant !== "jwt_bearer";
  return {
    clientId: clientId!,
    clientSecret,
    privateKey,
    keyId,
    certificate,
    method: clientAuth ?? (signsIn ? "private_key_jwt" : methodFor(clientSecret, provider)),
  };
}

/** Some providers give a client only the scopes that it registered, and others refuse any that they do not list. */
export async function register(
  provider: Provider,
  own: OwnMetadata,
  fetch: Fetch,
  scope = "",
): Promise<ClientIdentity> {
  const { metadata } = provider;
  const endpoint = metadata.registration_endpoint;
  if (!endpoint)
    throw providerFault(
      `Its provider takes no registrations. Register ${own.redirect_uris[0]} there, and give the client id.`,
    );
  const supported = metadata.token_endpoint_auth_methods_supported;
  const wanted = !supported || supported.includes("none") ? "none" : methodFor("any", provider);
  const isLocal = /^http:/.test(own.redirect_uris[0] ?? "");
  const clientMetadata = { ...own, token_endpoint_auth_method: wanted, application_type: isLocal ? "native" : "web" };
  const headers = { "content-type": "application/json", accept: "application/json" };
  const refuse = (cause: string): never => {
    throw providerFault(`Its provider refused our registration: ${cause.slice(0, 300)}`);
  };
  const post = (body: object): Promise<Response> =>
    fetchWithinOrigin(endpoint, { method: "POST", headers, body: JSON.stringify(body) }, fetch).catch(
      (error: unknown) => refuse(messageOf(error)),
    );
  const isListed = scope && splitScopes(scope).every((one) => metadata.scopes_supported?.includes(one) ?? true);
  const scoped = isListed ? await post({ ...clientMetadata, scope }) : undefined;
  const response = scoped?.ok ? scoped : await post(clientMetadata);
  if (!response.ok) refuse(`HTTP ${response.status}. ${await response.text()}`);
  const client =
    registeredClient.safeParse(await response.json().catch(() => undefined)).data ??
    refuse("its answer has no client_id.");
  const { client_secret: clientSecret, client_secret_expires_at: expiry } = client;
  return {
    clientId: client.client_id,
    clientSecret,
    method: (clientSecret && client.token_endpoint_auth_method) || methodFor(clientSecret, provider),
    scope: scoped?.ok ? scope : undefined,
    expiresAt: clientSecret && expiry ? expiry * 1000 : undefined,
  };
}
