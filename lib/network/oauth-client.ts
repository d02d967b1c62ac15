// Sets openid-client up for one provider. It is loaded on demand.
import { importJWK, type CryptoKey } from "jose";
import type { ClientAuth, Configuration, ServerMetadata } from "openid-client";
import type { ServerAuth } from "@/lib/contracts/server-auth";
import { without } from "@/lib/protocol/json";
import { readKey, thumbprintsOf } from "@/lib/store/key-text";
import type { Fetch } from "./guarded-fetch";
import { standardTokenAnswer } from "./token-answer";

export interface ClientIdentity extends Pick<ServerAuth, "clientSecret" | "privateKey" | "keyId" | "certificate"> {
  clientId: string;
  method: NonNullable<ServerAuth["clientAuth"]>;
  /** Of a client assertion, if not the issuer. */
  audience?: string;
  /** What a client that registered itself said that it would ask for. */
  scope?: string;
  /** When the secret of a client that registered itself stops working. */
  expiresAt?: number;
}

export const UNCHECKED_ID_TOKEN = "unchecked_id_token";

async function authenticationOf(identity: ClientIdentity): Promise<ClientAuth> {
  const { clientId, clientSecret = "", privateKey = "", keyId, method, audience } = identity;
  const openid = await import("openid-client");
  const assertion = {
    [openid.modifyAssertion](header: object, claims: object): void {
      Object.assign(header, method === "private_key_jwt" && { typ: "JWT", ...thumbprintsOf(identity) });
      Object.assign(claims, audience && { aud: audience });
    },
  };
  if (method === "none") return openid.None();
  if (method === "client_secret_post") return openid.ClientSecretPost(clientSecret);
  if (method === "client_secret_jwt") return openid.ClientSecretJwt(clientSecret, assertion);
  if (method === "private_key_jwt") {
    const { key, alg } = readKey("private", privateKey)!;
    const signingKey = (await importJWK(key.export({ format: "jwk" }), alg)) as CryptoKey;
    return openid.PrivateKeyJwt({ key: signingKey, kid: keyId }, assertion);
  }
  // The library's own also escapes "-", "_" and ".", which many providers do not undo.
  const pair = Buffer.from(`${encodeURIComponent(clientId)}:${encodeURIComponent(clientSecret)}`).toString("base64");
  return (_server, _client, _body, headers) => headers.set("authorization", `Basic ${pair}`);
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
  // An ID token that fails the library's checks would cost us the access token, so it gets another name.
  configuration[openid.customFetch] = async (url, options) => {
    const response = await fetch(url, options);
    const isIntrospected = response.ok && url === URL.parse(server.introspection_endpoint ?? "")?.href;
    return isIntrospected
      ? response
      : standardTokenAnswer(response, (tokens) => ({
          ...without(tokens, "id_token"),
          [UNCHECKED_ID_TOKEN]: tokens.id_token,
        }));
  };
  return configuration;
}
