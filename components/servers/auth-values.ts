// Between a server's `auth` and what its form holds.
import { MASK } from "@/lib/contracts/mask";
import type { ServerAuth, ServerAuthPatch } from "@/lib/contracts/server-auth";
import { isPersonal } from "@/lib/contracts/grant-kinds";
import { ApiError } from "../data/api";
import { TEXTS, type AuthValues } from "./auth-form-state";
import { presetIn } from "./auth-presets";

export const AUTH_WAYS = {
  "": "None, or fixed headers",
  "authorization_code user": "OAuth: each user's own account",
  "authorization_code shared": "OAuth: one shared account",
  client_credentials: "OAuth: client credentials",
  hybrid: "OAuth: client credentials to list, each user's account to call",
  "jwt_bearer shared": "OAuth: JWT bearer, as MCP Fleet",
  "jwt_bearer user": "OAuth: JWT bearer, as each caller",
  "token_exchange shared": "OAuth: token exchange, as MCP Fleet",
  "token_exchange user": "OAuth: token exchange, as each caller",
  "id_jag user": "OAuth: enterprise-managed, by each user's single sign-on",
  "id_jag shared": "OAuth: enterprise-managed, with one ID token",
  signed_header: "The caller's identity in a signed header",
};

export function wayOf(auth: ServerAuthPatch | null | undefined): keyof typeof AUTH_WAYS {
  if (!auth?.grant) return "";
  const way =
    auth.grant in AUTH_WAYS ? auth.grant : `${auth.grant} ${isPersonal(auth as ServerAuth) ? "user" : "shared"}`;
  return way as keyof typeof AUTH_WAYS;
}

export function toAuthValues(auth: ServerAuthPatch | null | undefined): AuthValues {
  const values = {
    ...Object.fromEntries(TEXTS.map((field) => [field, auth?.[field] ?? ""])),
    way: wayOf(auth),
    tokenParams: Object.entries(auth?.tokenParams ?? {})
      .map((pair) => pair.join("="))
      .join("\n"),
    clockSkewSeconds: String(auth?.clockSkewSeconds ?? ""),
    assumePkce: auth?.assumePkce ?? false,
    dpop: String(auth?.dpop ?? ""),
    offlineAccess: String(auth?.offlineAccess ?? ""),
  } as AuthValues;
  return { ...values, preset: presetIn(values) };
}

export function toAuth(values: AuthValues): ServerAuthPatch | null {
  if (!values.way) return null;
  const [grant, account = null] = values.way.split(" ");
  // Or the provider would quietly be whichever the server names.
  if (values.preset.name && grant !== "signed_header" && !values.issuer && !values.tokenUrl)
    throw new ApiError("Say where the provider is.", 400, { "auth.preset": "Fill this in." });
  const lines = values.tokenParams.split("\n").filter((line) => line.trim());
  const pairs = lines
    .map((line) => /^\s*([^=]*?)\s*(?:=\s*(.*?)\s*)?$/.exec(line)!)
    .map(([, name, value = ""]) => [name, value]);
  // Typing into a field that shows the mask must not keep the mask as part of the secret.
  const typed = (text: string): string | null => (text === MASK ? text : text.replace(MASK, "") || null);
  return {
    ...Object.fromEntries(
      TEXTS.map((field) => [field, field === "proxy" ? values.proxy || null : typed(values[field])]),
    ),
    grant,
    account,
    assumePkce: (values.assumePkce && grant !== "signed_header") || null,
    dpop: values.dpop ? values.dpop === "true" : null,
    offlineAccess: values.offlineAccess ? values.offlineAccess === "true" : null,
    tokenParams: pairs.length > 0 ? (Object.fromEntries(pairs) as Record<string, string>) : null,
    clockSkewSeconds: values.clockSkewSeconds ? Number(values.clockSkewSeconds) : null,
  } as ServerAuthPatch;
}
