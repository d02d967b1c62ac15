// Clients of our authorization server: openid-client, and what the official SDKs need to sign in.
import * as openid from "openid-client";
import { ADMIN_ENV } from "./browser.mjs";
import { answerOf, initialize, post } from "./raw.mjs";

export const OAUTH_ENV = ADMIN_ENV;
export const REDIRECT = "http://127.0.0.1:9/callback";
export const DEVICE_CODE = "urn:ietf:params:oauth:grant-type:device_code";
export const TOKEN_EXCHANGE = "urn:ietf:params:oauth:grant-type:token-exchange";

export function configure(issuer, { client_id: id, client_secret: secret }, authentication) {
  const method = authentication ?? (secret ? openid.ClientSecretBasic(secret) : openid.None());
  return openid.discovery(new URL(issuer), id, undefined, method, { execute: [openid.allowInsecureRequests] });
}

export async function selfRegister(fleet, metadata = {}, headers = {}) {
  const response = await fetch(`${fleet.url}/oauth/register`, {
    method: "POST",
    headers: { "content-type": "application/json", ...headers },
    body: JSON.stringify({
      client_name: "An IDE",
      redirect_uris: [REDIRECT],
      token_endpoint_auth_method: "none",
      ...metadata,
    }),
  });
  return { status: response.status, ...(await response.json()) };
}

export async function ideOf(fleet, metadata) {
  return configure(`${fleet.publicUrl}/oauth`, await selfRegister(fleet, metadata));
}

export async function machineOf(fleet, routes, fields = {}) {
  const client = await fleet.api("POST", "/oauth-clients", {
    client_name: "A machine",
    routes: routes.map(({ slug }) => slug),
    ...fields,
  });
  return Object.assign(await configure(`${fleet.publicUrl}/oauth`, client), { client });
}

export async function authorizationRequest(client, parameters) {
  const pkceCodeVerifier = openid.randomPKCECodeVerifier();
  const challenge = {
    code_challenge: await openid.calculatePKCECodeChallenge(pkceCodeVerifier),
    code_challenge_method: "S256",
  };
  const url = openid.buildAuthorizationUrl(client, { redirect_uri: REDIRECT, state: "s", ...challenge, ...parameters });
  return {
    url,
    redeem: (back, more) => openid.authorizationCodeGrant(client, back, { pkceCodeVerifier, expectedState: "s" }, more),
  };
}

export async function signInFor(visitor, client, route, parameters = {}, answer) {
  const { url, redeem } = await authorizationRequest(client, { ...(route && { resource: route.url }), ...parameters });
  return redeem(await visitor.consent(url, answer));
}

export const withToken = (route, token) => ({
  ...route,
  headers: { authorization: `Bearer ${token.access_token ?? token}` },
});
export const statusWith = async (route, token) => (await answerOf(post(withToken(route, token), initialize()))).status;
export const errorOf = (attempt) =>
  attempt.then(
    () => "no error",
    (error) => error.error ?? error.cause?.[0]?.parameters?.error ?? error.message,
  );
export const latestRefusal = async (fleet) => (await fleet.get("/refusals")).items[0];

/** Keeps in memory what an IDE would keep on disk. `open` is given the page that the person is sent to. */
export function sdkAuthProvider(open, redirectUrl = REDIRECT) {
  const kept = { visits: 0 };
  return {
    kept,
    redirectUrl,
    clientMetadata: {
      client_name: "SDK client",
      redirect_uris: [redirectUrl],
      grant_types: ["authorization_code", "refresh_token"],
      token_endpoint_auth_method: "none",
    },
    clientInformation: () => kept.client,
    saveClientInformation: (client) => void (kept.client = client),
    tokens: () => kept.tokens,
    saveTokens: (tokens) => void (kept.tokens = tokens),
    codeVerifier: () => kept.verifier,
    saveCodeVerifier: (verifier) => void (kept.verifier = verifier),
    discoveryState: () => kept.discovery,
    saveDiscoveryState: (discovery) => void (kept.discovery = discovery),
    invalidateCredentials: (what) => void (["all", "tokens"].includes(what) && (kept.tokens = undefined)),
    async redirectToAuthorization(url) {
      kept.visits++;
      kept.answer = await open(url);
    },
  };
}
