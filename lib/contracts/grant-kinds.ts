// Kinds of grants and of client authentication.
export const DEVICE_CODE = "urn:ietf:params:oauth:grant-type:device_code";
export const TOKEN_EXCHANGE = "urn:ietf:params:oauth:grant-type:token-exchange";

export const CLIENT_AUTH_METHODS = [
  "client_secret_basic",
  "client_secret_post",
  "client_secret_jwt",
  "private_key_jwt",
  "none",
] as const;

interface Auth {
  grant: string;
  account?: string;
}

/** Whether the server is sent other credentials for each caller. */
export function isPersonal(auth: Auth | undefined): boolean {
  if (!auth || auth.grant === "client_credentials") return false;
  if (auth.grant === "hybrid" || auth.grant === "signed_header") return true;
  return (auth.account ?? (auth.grant === "jwt_bearer" ? "shared" : "user")) === "user";
}

/** Whether somebody has to sign in at the server's provider. */
export function needsSignIn(auth: Auth | undefined): boolean {
  return auth?.grant === "authorization_code" || auth?.grant === "hybrid";
}
