import { MASK } from "@/lib/contracts/mask";
import { fieldProblem } from "@/lib/contracts/problem";
import type { ServerAuth, ServerAuthPatch } from "@/lib/contracts/server-auth";
import { needsSignIn } from "@/lib/contracts/grant-kinds";
import { certificateFor, readKey } from "@/lib/store/key-text";
import { unmaskUrl } from "./secret-masks";

const OWN_PARAMS =
  /^(grant_type|client_id|client_secret|code|code_verifier|code_challenge.*|redirect_uri|refresh_token|state|response_type)$/;

function refuse(field: string, message: string): never {
  throw fieldProblem(`auth.${field}`, message);
}

/** What an edit sends back masked is kept, and null removes. */
function unmask(given: object, saved: object = {}, path = ""): Record<string, unknown> {
  const fields = Object.entries(given).map(([name, value]: [string, unknown]) => {
    const kept = (saved as Record<string, unknown>)[name];
    return [
      name,
      value === MASK ? (kept ?? refuse(path + name, "This is the mask; give the real value.")) : value,
    ] as const;
  });
  return Object.fromEntries(fields.filter(([, value]) => value != null));
}

function checkCertificate(certificate: string, privateKey: string): void {
  // Unlike the key, it is shown and exported.
  if (certificate.includes("PRIVATE KEY"))
    refuse("certificate", "This holds a private key. Give only the certificate.");
  if (!privateKey) refuse("privateKey", "Give the certificate's private key.");
  if (!certificateFor(privateKey, certificate)) refuse("certificate", "Use the private key's own certificate, as PEM.");
}

function check(auth: ServerAuth): void {
  const { grant, clientId, clientSecret, privateKey = "", certificate, clientAuth, tokenUrl, authorizationUrl } = auth;
  if (!grant) refuse("grant", "Say which grant to use.");
  const isMachine = grant === "client_credentials" || grant === "hybrid";
  if (!clientId && (isMachine || clientSecret || ["jwt_bearer", "token_exchange", "id_jag"].includes(grant)))
    refuse("clientId", "Give the client id that the provider knows MCP Fleet by.");
  if (!clientSecret && ((isMachine && !privateKey) || clientAuth?.startsWith("client_secret")))
    refuse("clientSecret", "Give the client's secret.");
  if (grant === "id_jag" && auth.account === "shared" && !auth.assertion)
    refuse("assertion", "A shared account needs an ID token to present.");
  if (clientAuth === "private_key_jwt" && !privateKey) refuse("privateKey", "Give the client's private key.");
  // An import leaves a placeholder that has no value in place, and disables the server.
  if (privateKey && !privateKey.startsWith("${") && !readKey("private", privateKey))
    refuse("privateKey", "Use an unencrypted RSA, EC or Ed25519 private key, as PEM or JWK.");
  if (certificate && ![certificate, privateKey].some((text) => text.startsWith("${")))
    checkCertificate(certificate, privateKey);
  // Or the server could carry an admin's exception over to any provider that it names later.
  if (auth.acceptedIssuer && !auth.issuer) refuse("issuer", "Give the issuer that may go by the accepted name.");
  if (auth.assumePkce && !auth.issuer) refuse("issuer", "Give the issuer whose support of PKCE is assumed.");
  if (needsSignIn(auth) && !tokenUrl !== !authorizationUrl)
    refuse(tokenUrl ? "authorizationUrl" : "tokenUrl", "Give both of the provider's URLs, or neither.");
  if (needsSignIn(auth) && tokenUrl && !clientId) refuse("clientId", "Without discovery, a client id is needed.");
  const taken = Object.keys(auth.tokenParams ?? {}).find((name) => OWN_PARAMS.test(name));
  if (taken) refuse(`tokenParams.${taken}`, "MCP Fleet sets this parameter.");
}

export function settleAuth(patch: ServerAuthPatch | null | undefined, saved?: ServerAuth): ServerAuth | undefined {
  if (!patch) return patch === null ? undefined : saved;
  const { proxy, tokenParams } = patch;
  const edit = {
    ...Object.fromEntries(Object.entries(patch).filter(([, value]) => value !== undefined)),
    ...(proxy && { proxy: unmaskUrl(proxy, saved?.proxy, "auth.proxy") }),
    ...(tokenParams && { tokenParams: unmask(tokenParams, saved?.tokenParams, "tokenParams.") }),
  };
  const auth = unmask({ ...saved, ...edit }, saved) as ServerAuth;
  check(auth);
  return auth;
}
