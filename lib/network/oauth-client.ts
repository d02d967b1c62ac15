// Sets openid-client up for one provider. It is loaded on demand.
import { importJWK, type CryptoKey } from "jose";
import type { ClientAuth, Configuration, ServerMetadata } from "openid-client";
import { messageOf } from "@/lib/contracts/problem";
import type { ServerAuth } from "@/lib/contracts/server-auth";
import { isObject, objectOf, stringOf, without } from "@/lib/protocol/json";
import { readKey } from "@/lib/store/key-text";
import type { Fetch } from "./guarded-fetch";

export interface ClientIdentity extends Pick<ServerAuth, "clientSecret" | "privateKey" | "keyId"> {
  clientId: string;
  method: NonNullable<ServerAuth["clientAuth"]>;
}

async function authenticationOf({
  clientId,
  clientSecret = "",
  privateKey,
  keyId,
  method,
}: ClientIdentity): Promise<ClientAuth> {
  const openid = await import("openid-client");
  if (method === "none") return openid.None();
  if (method === "client_secret_post") return openid.ClientSecretPost(clientSecret);
  if (method === "client_secret_jwt") return openid.ClientSecretJwt(clientSecret);
  if (method === "private_key_jwt") {
    const { key, alg } = readKey("private", privateKey ?? "")!;
    return openid.PrivateKeyJwt({
      key: (await importJWK(key.export({ format: "jwk" }), alg)) as CryptoKey,
      kid: keyId,
    });
  }
  // The library's own also escapes "-", "_" and ".", which many providers do not undo.
  const pair = Buffer.from(`${encodeURIComponent(clientId)}:${encodeURIComponent(clientSecret)}`).toString("base64");
  return (_server, _client, _body, headers) => headers.set("authorization", `Basic ${pair}`);
}

/** We have no use for an ID token, and one that fails the library's checks would cost us the access token. */
async function withoutIdToken(response: Response): Promise<Response> {
  const body: unknown = await response
    .clone()
    .json()
    .catch(() => undefined);
  if (!isObject(body) || response.status !== 200) return response;
  // Some providers, GitHub among them, report an error with status 200.
  return Response.json(without(body, "id_token"), { status: body.error && !body.access_token ? 400 : 200 });
}

export async function configureClient(
  server: ServerMetadata,
  client: ClientIdentity,
  fetch: Fetch,
): Promise<Configuration> {
  const openid = await import("openid-client");
  const configuration = new openid.Configuration(server, client.clientId, undefined, await authenticationOf(client));
  // `fetch` decides where plain HTTP is allowed.
  openid.allowInsecureRequests(configuration);
  configuration[openid.customFetch] = (url, options) => fetch(url, options).then(withoutIdToken);
  return configuration;
}

/** The provider's error code, if it answered with one. */
export function oauthErrorOf(thrown: unknown): string | undefined {
  const { error, cause } = objectOf(thrown);
  const [challenge] = Array.isArray(cause) ? (cause as unknown[]) : [];
  return (
    stringOf(error) ??
    (challenge ? (stringOf(objectOf(objectOf(challenge).parameters).error) ?? "invalid_client") : undefined)
  );
}

export function explainOAuthError(thrown: unknown): string {
  const { error_description: description, cause } = objectOf(thrown);
  const code = oauthErrorOf(thrown);
  if (code) return typeof description === "string" ? `${code} (${description.slice(0, 300)})` : code;
  if (cause instanceof Response) return `${messageOf(thrown)} (HTTP ${cause.status})`;
  return messageOf(cause instanceof Error ? cause : thrown);
}
