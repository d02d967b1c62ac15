import Provider, { errors, interactionPolicy, type Account, type Configuration, type JWK } from "oidc-provider";
import { CLIENT_AUTH_METHODS } from "@/lib/contracts/grant-kinds";
import { mayUse, type User } from "@/lib/inventory/records";
import { CONSENT_COOKIE, CONSENT_SECONDS, consentProof } from "../consent-cookie";
import type { OAuthClient } from "../clients";
import type { OAuthParts } from "../parts";
import { OPENID_SCOPES, routeAt } from "../targets";
import { createAdapter } from "./adapter";
import { adaptMetadata } from "./client-metadata";
import { admitsDocument, fetchDocument } from "./metadata-documents";
import { clientOf, stateOf, type Context } from "./request-state";
import { resourceIndicators } from "./resources";
import { deviceScreens, logoutScreens, renderError } from "./screens";

const HOUR = 3600;
const DAY = 24 * HOUR;

export function accessSeconds(context: Context | undefined): number {
  return clientOf(context)?.rules.access_token_lifetime ?? HOUR;
}

/** A token's own client may ask about it, and so may a service that an admin registered. */
export function mayIntrospect(asker: OAuthClient | undefined, askerId: string, ownerId: string | undefined): boolean {
  return askerId === ownerId || (asker?.source === "admin" && asker.metadata.token_endpoint_auth_method !== "none");
}

export function claimsOf({ id, email }: User): { sub: string; email: string; preferred_username: string } {
  return { sub: id, email, preferred_username: email };
}

/** Also refuses a grant whose user has lost the route, or whose URL has passed to another route. */
async function findAccount(
  parts: OAuthParts,
  baseUrl: string,
  id: string,
  grantId?: string,
): Promise<Account | undefined> {
  const user = parts.inventory.snapshot.users.get(id);
  if (!user?.enabled) return undefined;
  const grant = grantId ? await parts.grants.find(grantId) : undefined;
  const route = grant?.resource ? routeAt(parts, baseUrl, grant.resource) : undefined;
  if (grant?.resource && (route?.id !== grant.routeId || !mayUse(user, route))) return undefined;
  return { accountId: id, claims: () => claimsOf(user) };
}

function refuseFutileRefresh(
  { tokens: { steppingUp } }: OAuthParts,
  { oidc: { params } }: Context,
  grantId = "",
): void {
  if (params?.grant_type !== "refresh_token" || !params.resource || params.scope || !steppingUp.has(grantId)) return;
  steppingUp.delete(grantId);
  throw new errors.InvalidGrant("a refresh cannot add the scope that was asked for, so the client has to sign in");
}

/** The console's sign-in is the only one that counts, so every request goes by the consent page. */
function alwaysAsk(): interactionPolicy.Prompt[] {
  const { Prompt, Check } = interactionPolicy;
  const isUnanswered = new Check(
    "consent_page",
    "the user must consent",
    "interaction_required",
    ({ oidc }) => !oidc.result?.consent,
  );
  return [
    new Prompt({ name: "login", requestable: true }, isUnanswered),
    new Prompt({ name: "consent", requestable: true }),
  ];
}

export function configure(parts: OAuthParts, baseUrl: string, keys: JWK[]): Configuration {
  const { vault, outbound, origins } = parts;
  // Browsers share cookies between the ports of a host, so the names differ between installations.
  const cookie = `fleet-oauth-${vault.derive("oauth-cookie-name").toString("hex", 0, 4)}`;
  return {
    adapter: createAdapter(parts),
    jwks: { keys },
    cookies: {
      keys: [vault.derive("oauth-cookies").toString("hex")],
      names: { session: cookie, interaction: `${cookie}-step`, resume: `${cookie}-resume` },
      long: { httpOnly: true, sameSite: "lax", path: "/oauth" },
    },
    routes: {
      authorization: "/authorize",
      device_authorization: "/device-authorization",
      code_verification: "/device",
      end_session: "/logout",
      introspection: "/introspect",
      registration: "/register",
      revocation: "/revoke",
      userinfo: "/userinfo",
    },
    responseTypes: ["code"],
    scopes: OPENID_SCOPES,
    claims: { openid: ["sub"], email: ["email"], profile: ["preferred_username"] },
    conformIdTokenClaims: false,
    clientAuthMethods: [...CLIENT_AUTH_METHODS],
    clientDefaults: { grant_types: ["authorization_code", "refresh_token"] },
    extraClientMetadata: {
      properties: ["software_id", "software_version"],
      validator: (_context, _key, _value, metadata) => adaptMetadata(metadata),
    },
    clientBasedCORS: (_context, origin, client) =>
      origins.mayCallRoutes(origin, baseUrl) ||
      Boolean(client.redirectUris?.some((uri) => origin !== "null" && URL.parse(uri)?.origin === origin)),
    sectorIdentifierUriValidate: () => false,
    pkce: { required: () => true },
    // MCP clients seldom ask for offline_access, and expect a refresh token all the same.
    issueRefreshToken: (_context, client) => client.grantTypeAllowed("refresh_token"),
    rotateRefreshToken: true,
    expiresWithSession: () => false,
    ttl: {
      AccessToken: accessSeconds,
      ClientCredentials: accessSeconds,
      RefreshToken: (context) => clientOf(context)?.rules.refresh_token_lifetime ?? 30 * DAY,
      AuthorizationCode: 60,
      DeviceCode: 600,
      IdToken: HOUR,
      Interaction: CONSENT_SECONDS,
      Session: 14 * DAY,
    },
    extraTokenClaims: (context) => ({ ...clientOf(context)?.rules.extra_claims, act: stateOf(context).actor }),
    findAccount: (context, id, token) => {
      refuseFutileRefresh(parts, context, token?.grantId);
      return findAccount(parts, baseUrl, id, token?.grantId);
    },
    loadExistingGrant: ({ oidc }) =>
      oidc.result?.consent?.grantId ? oidc.provider.Grant.find(oidc.result.consent.grantId) : undefined,
    interactions: {
      policy: alwaysAsk(),
      url(context, { uid }) {
        const options = {
          path: `/api/v1/consents/${uid}`,
          sameSite: "lax",
          maxAge: CONSENT_SECONDS * 1000,
          signed: false,
        } as const;
        context.cookies.set(CONSENT_COOKIE, consentProof(vault, uid), options);
        return `/consent/${uid}`;
      },
    },
    renderError: (context, out) => renderError(parts, context, out),
    fetch(url, init) {
      const context = Provider.ctx;
      const documentUrl = context && stateOf(context).documentUrl;
      if (context && documentUrl && url === documentUrl) return fetchDocument(parts, context, documentUrl, init);
      const client = clientOf(context);
      return outbound.fetchFor({ trusted: client?.source === "admin" ? [client.metadata.jwks_uri] : [] })(url, init);
    },
    features: {
      devInteractions: { enabled: false },
      dPoP: { enabled: false },
      pushedAuthorizationRequests: { enabled: false },
      clientCredentials: { enabled: true },
      deviceFlow: { enabled: true, ...deviceScreens },
      rpInitiatedLogout: { enabled: true, ...logoutScreens },
      introspection: {
        enabled: true,
        allowedPolicy: (context, client, token) => mayIntrospect(clientOf(context), client.clientId, token.clientId),
      },
      revocation: { enabled: true, allowedPolicy: (_context, client, token) => token.clientId === client.clientId },
      registration: { enabled: true },
      registrationManagement: { enabled: true, rotateRegistrationAccessToken: false },
      clientIdMetadataDocument: {
        enabled: true,
        ack: "draft-03",
        allowFetch(context, id) {
          if (context) stateOf(context).documentUrl = id;
          return admitsDocument(parts, context, id);
        },
        allowClient: (context, client) => admitsDocument(parts, context, client.clientId),
      },
      resourceIndicators: resourceIndicators(parts, baseUrl),
    },
  };
}
