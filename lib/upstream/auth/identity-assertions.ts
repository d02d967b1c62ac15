// Enterprise-managed authorization: the company's provider turns a person's ID token into a grant for one server.
import { decodeJwt } from "jose";
import { TOKEN_EXCHANGE } from "@/lib/contracts/grant-kinds";
import { messageOf } from "@/lib/contracts/problem";
import type { SsoSettings } from "@/lib/contracts/settings";
import type { SsoTokens } from "@/lib/inventory/sso-tokens";
import { discoverIssuer } from "@/lib/network/discover-issuer";
import type { Caller } from "@/lib/protocol/exchange";
import { Fault } from "../fault";
import { providerFault } from "./credentials";
import type { Provider } from "./discover-provider";
import { resourceOf } from "./discover-resource";
import { GrantEnded, GrantRefused, ProviderClient } from "./provider-client";
import type { AuthParts, SecuredServer } from "./secured-server";

const TOKEN_TYPE = "urn:ietf:params:oauth:token-type:";
const MARGIN_MS = 5000;

function isCurrent({ idToken }: SsoTokens): boolean {
  return (decodeJwt(idToken).exp ?? 0) * 1000 > Date.now() + MARGIN_MS;
}

/** Whether a call could be made without another sign-on. */
export async function hasSignedOn({ ssoTokens }: AuthParts, userId: string): Promise<boolean> {
  const tokens = await ssoTokens.read(userId);
  return tokens !== undefined && (tokens.refresh !== undefined || isCurrent(tokens));
}

async function clientAtCompany({ outbound }: AuthParts, sso: SsoSettings): Promise<ProviderClient> {
  const { issuer, metadataUrl, clientId, clientSecret } = sso;
  const fetch = outbound.fetchFor({ trusted: [issuer, metadataUrl] });
  const metadata = await discoverIssuer(issuer, fetch, metadataUrl ? { urls: [metadataUrl] } : {}).catch(
    (error: unknown) => {
      throw new Fault("unreachable", `The provider for single sign-on could not be asked: ${messageOf(error)}`, {
        step: "sign-in",
      });
    },
  );
  if (!metadata) throw providerFault(`The provider for single sign-on, ${issuer}, publishes no metadata.`);
  return new ProviderClient({ metadata }, { clientId, clientSecret, method: "client_secret_basic" }, {}, fetch);
}

async function idTokenOf(
  { ssoTokens }: AuthParts,
  company: ProviderClient,
  userId: string,
): Promise<string | undefined> {
  const saved = await ssoTokens.read(userId);
  if (!saved || isCurrent(saved)) return saved?.idToken;
  const renewed = await ssoTokens.renew(userId, async (old) => {
    if (isCurrent(old) || !old.refresh) return old;
    const fresh = await company.renewIdentity(old.refresh).catch((error: unknown) => {
      if (!(error instanceof GrantEnded)) throw error;
    });
    const isSamePerson = fresh?.idToken && decodeJwt(fresh.idToken).sub === decodeJwt(old.idToken).sub;
    return isSamePerson ? { idToken: fresh.idToken!, refresh: fresh.refresh ?? old.refresh } : undefined;
  });
  return renewed && isCurrent(renewed) ? renewed.idToken : undefined;
}

/** The catalog is read with the server's `assertion`, or else as an admin who has signed on. */
async function gatewayIdToken({ parts, auth }: SecuredServer, company: ProviderClient): Promise<string> {
  if (auth.assertion) return auth.assertion;
  for (const { id, role, enabled } of parts.inventory.snapshot.users.values()) {
    const idToken = role === "admin" && enabled ? await idTokenOf(parts, company, id) : undefined;
    if (idToken) return idToken;
  }
  throw providerFault("Its catalog is read as an admin, and none has used single sign-on since it was added.");
}

async function callersIdToken(
  { parts, id }: SecuredServer,
  company: ProviderClient,
  { userId }: Caller,
): Promise<string> {
  if (!userId)
    throw new Fault("account", "It serves only people who use single sign-on, and this caller belongs to no user.");
  const idToken = await idTokenOf(parts, company, userId);
  if (idToken) return idToken;
  const link = `${parts.origins.publicUrl}/connect/${parts.inventory.snapshot.servers.get(id ?? "")?.name}`;
  throw new Fault("account", `It needs a recent single sign-on. Sign on at ${link} and try again.`, { link });
}

/** An ID-JAG, which the server's own provider takes in a JWT bearer grant. */
export async function identityAssertionFor(
  server: SecuredServer,
  caller: Caller | undefined,
  provider: Provider,
  scope: string,
): Promise<string> {
  const { sso } = server.parts.inventory.snapshot.policy;
  if (!sso) throw providerFault("Enterprise-managed authorization needs single sign-on. Set that up under Settings.");
  const company = await clientAtCompany(server.parts, sso);
  const exchange = company.grant(TOKEN_EXCHANGE, scope, {
    requested_token_type: `${TOKEN_TYPE}id-jag`,
    audience: provider.metadata.issuer,
    resource: provider.resource ?? resourceOf(server.url),
    subject_token: await (caller ? callersIdToken(server, company, caller) : gatewayIdToken(server, company)),
    subject_token_type: `${TOKEN_TYPE}id_token`,
  });
  const { access } = await exchange.catch((error: unknown) => {
    if (!(error instanceof GrantRefused)) throw error;
    throw providerFault(`The provider for single sign-on does not allow this server (${error.detail}).`);
  });
  return access;
}
