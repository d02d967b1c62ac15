// The OpenID provider for single sign-on, as Auth.js needs it. Auth.js runs the flow and checks the ID token.
import { decodeJwt } from "jose";
import { messageOf } from "@/lib/contracts/problem";
import type { SsoSettings } from "@/lib/contracts/settings";
import { discoverIssuer, type IssuerMetadata } from "@/lib/network/discover-issuer";
import type { Fetch, Outbound } from "@/lib/network/guarded-fetch";
import { isClientRefused, VERIFIED_CLAIMS } from "@/lib/network/provider-quirks";
import { standardTokenAnswer } from "@/lib/network/token-answer";
import { objectOf, stringOf, type JsonObject } from "@/lib/protocol/json";
import { valuesOf } from "./outside-claims";
import type { SsoProfile } from "./single-sign-on";

/** What one request to the console has learned of the provider so far. */
export interface SsoFlow {
  settings: SsoSettings;
  metadata?: IssuerMetadata;
}

/** Serves one request to the console. */
export interface SsoProvider extends SsoSettings {
  fetch: Fetch;
  /** Adds what UserInfo says to the claims of the checked ID token. */
  profileOf(idClaims: JsonObject, accessToken: string | undefined): Promise<SsoProfile>;
}

function isVerifiedIn(claims: JsonObject): boolean | undefined {
  const isYes = (value: unknown): boolean => /^(true|1)$/i.test(String(value));
  if (claims.email_verified != null) return isYes(claims.email_verified);
  return VERIFIED_CLAIMS.some((name) => isYes(claims[name])) || undefined;
}

/** The first set of claims that has an address wins. A mark of "verified" is about `email`, and no other address. */
function addressIn(sets: JsonObject[], { emailClaim }: SsoSettings): Pick<SsoProfile, "email" | "isVerified"> {
  // People cannot choose their `upn`, as they often can their `preferred_username`.
  const names = emailClaim ? [emailClaim] : ["email", "upn"];
  const [email] = names.flatMap((name) => sets.flatMap((claims) => valuesOf(claims, name))).filter(Boolean);
  const anyEmail = sets.map((claims) => stringOf(claims.email)).find(Boolean);
  const marks = sets
    .filter((claims) => (stringOf(claims.email) || anyEmail)?.toLowerCase() === email?.toLowerCase())
    .flatMap((claims) => isVerifiedIn(claims) ?? []);
  return { email, isVerified: marks.length > 0 ? marks.every(Boolean) : undefined };
}

async function readUserInfo(url: string, accessToken: string, fetch: Fetch): Promise<JsonObject> {
  const response = await fetch(url, {
    headers: { authorization: `Bearer ${accessToken}`, accept: "application/json" },
  });
  if (!response.ok) throw new Error(`it answered with HTTP ${response.status}`);
  const isSigned = response.headers.get("content-type")?.startsWith("application/jwt");
  return isSigned ? decodeJwt(await response.text()) : objectOf(await response.json());
}

/** Auth.js always sends the secret as Basic authentication. */
function withSecretInBody(init: RequestInit, { clientId, clientSecret }: SsoSettings): RequestInit {
  const [headers, body] = [new Headers(init.headers), new URLSearchParams(init.body as URLSearchParams)];
  headers.delete("authorization");
  body.set("client_id", clientId);
  body.set("client_secret", clientSecret);
  return { ...init, headers, body };
}

async function refusesClient(response: Response): Promise<boolean> {
  if (response.ok) return false;
  const body: unknown = await response
    .clone()
    .json()
    .catch(() => undefined);
  return response.status === 401 || isClientRefused(String(objectOf(body).error));
}

export function ssoProviderOf(flow: SsoFlow, outbound: Outbound): SsoProvider {
  const { settings } = flow;
  const fetch = outbound.fetchFor({ trusted: [settings.issuer, settings.metadataUrl] });

  async function discover(url: string): Promise<Response> {
    // As a URL, which is how Auth.js compares it.
    const metadata = await discoverIssuer(new URL(settings.issuer).href, fetch, { urls: [url] });
    if (!metadata) throw new Error(`${url} gave no metadata.`);
    flow.metadata = metadata;
    // Auth.js insists on this endpoint, though it is not the one to call it.
    return Response.json({ ...metadata, userinfo_endpoint: metadata.userinfo_endpoint ?? settings.issuer });
  }

  async function redeem(url: string, init: RequestInit): Promise<Response> {
    const methods = flow.metadata?.token_endpoint_auth_methods_supported ?? [];
    const wantsBody = methods.includes("client_secret_post") && !methods.includes("client_secret_basic");
    const send = async (inBody: boolean): Promise<Response> =>
      standardTokenAnswer(await fetch(url, inBody ? withSecretInBody(init, settings) : init));
    // The metadata lists the methods of all clients, and ours may be held to one. The code has not been used up.
    const first = await send(wantsBody);
    if (!(await refusesClient(first))) return first;
    const second = await send(!wantsBody);
    return second.ok ? second : first;
  }

  return {
    ...settings,
    fetch: (url, init: RequestInit = {}) =>
      init.method === "POST" ? redeem(url as string, init) : discover(settings.metadataUrl ?? (url as string)),
    async profileOf(idClaims, accessToken = "") {
      const endpoint = flow.metadata?.userinfo_endpoint;
      let failure = "";
      // AD FS lists the endpoint, and then refuses the token.
      const info = endpoint
        ? await readUserInfo(endpoint, accessToken, fetch).catch((error: unknown) => {
            failure = `; UserInfo failed: ${messageOf(error)}`;
          })
        : undefined;
      // OpenID Connect Core §5.3.2.
      if (info && info.sub !== idClaims.sub)
        return { remark: "Its UserInfo is about another person than its ID token" };
      const sets = info ? [info, idClaims] : [idClaims];
      const names = [...new Set(sets.flatMap((claims) => Object.keys(claims)))].join(", ");
      const { groupsClaim } = settings;
      const groups = groupsClaim ? [...new Set(sets.flatMap((claims) => valuesOf(claims, groupsClaim)))] : [];
      return {
        sub: stringOf(idClaims.sub),
        ...addressIn(sets, settings),
        groups,
        remark: `Its claims are ${names}${failure}`,
      };
    },
  };
}
