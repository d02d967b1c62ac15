// Finds out where a server's tokens come from, as the MCP specification's "Authorization Server Discovery" lays down.
import { messageOf } from "@/lib/contracts/problem";
import type { ServerAuth } from "@/lib/contracts/server-auth";
import { needsSignIn } from "@/lib/contracts/grant-kinds";
import { discoverIssuer, IssuerMismatch, type IssuerMetadata } from "@/lib/network/discover-issuer";
import type { Fetch } from "@/lib/network/guarded-fetch";
import { Fault } from "../fault";
import { providerFault, type Challenge } from "./credentials";
import { discoverResource, resourceOf } from "./discover-resource";
import { acceptIssuer, acceptResource } from "./remedies";

export interface Provider {
  metadata: IssuerMetadata;
  /** The issuer whose metadata was asked for, which may differ from the one that it names. */
  foundAt?: string;
  /** The server's name for itself (RFC 8707). */
  resource?: string;
  /** What to ask for, if the admin named no scope. */
  scope?: string;
  /** The server takes only tokens that are bound to a key. */
  needsDpop?: boolean;
  /** The endpoints were given or guessed, so there is no issuer to compare an answer's with. */
  isAssumed?: boolean;
}

interface Search {
  serverUrl: string;
  auth: ServerAuth;
  fetch: Fetch;
  challenge?: Challenge;
  /** The provider that the admin's client was first used with. */
  pinned?: string;
}

function movedFault(issuer: string, pinned: string): Fault {
  return providerFault(
    `It now names ${issuer} as its provider, not ${pinned}. If that is right, set it as the issuer.`,
  );
}

async function discover({ serverUrl, auth, fetch, challenge }: Search): Promise<Provider> {
  const own = resourceOf(serverUrl);
  const { resourceMetadataUrl } = challenge ?? {};
  const described = await discoverResource(own, fetch, resourceMetadataUrl).catch((error: unknown) => {
    if (!auth.issuer) throw error;
    return undefined;
  });
  if (described && !described.isOwn && described.resource !== auth.acceptedResource)
    throw providerFault(
      `Its metadata is that of another server, ${described.resource}. Accept this only if that is its name at the provider.`,
      acceptResource(described.resource),
    );

  const { origin } = new URL(own);
  const issuer = auth.issuer ?? described?.issuer ?? origin;
  const metadata = await discoverIssuer(issuer, fetch, { accepted: auth.acceptedIssuer });
  const asked = {
    resource: described?.resource ?? own,
    scope: challenge?.scope ?? described?.scope,
    needsDpop: described?.needsDpop,
  };
  if (metadata) return { metadata, foundAt: issuer, ...asked };
  if (described || auth.issuer)
    throw new Error(`${issuer} publishes no metadata. Give its URLs in the server's settings.`);
  const endpoints = {
    authorization_endpoint: `${origin}/authorize`,
    token_endpoint: `${origin}/token`,
    registration_endpoint: `${origin}/register`,
  };
  return { metadata: { issuer: origin, ...endpoints }, isAssumed: true, ...asked };
}

/** The provider is not looked for, but a person still has to be asked for the scope that the server wants. */
async function given({ serverUrl, auth, fetch, challenge }: Search): Promise<Provider> {
  const { issuer, tokenUrl, authorizationUrl } = auth;
  const metadata = {
    issuer: issuer ?? new URL(tokenUrl!).origin,
    token_endpoint: tokenUrl,
    authorization_endpoint: authorizationUrl,
  };
  const provider = { metadata, isAssumed: !issuer };
  if (!needsSignIn(auth) || auth.scope !== undefined || !challenge) return provider;
  const described = challenge.scope
    ? undefined
    : await discoverResource(serverUrl, fetch, challenge.resourceMetadataUrl).catch(() => undefined);
  return { ...provider, scope: challenge.scope ?? described?.scope };
}

export async function discoverProvider(search: Search): Promise<Provider> {
  const { auth, pinned } = search;
  const provider = await (auth.tokenUrl ? given(search) : discover(search)).catch((error: unknown) => {
    if (error instanceof Fault) throw error;
    if (!(error instanceof IssuerMismatch))
      throw providerFault(`Its OAuth provider could not be found: ${messageOf(error)}`);
    // One click must not hand the admin's client to a provider that the server has only now begun to name.
    if (pinned && !auth.issuer && pinned !== error.expected) throw movedFault(error.expected, pinned);
    throw providerFault(`${error.message} Accept it only if both belong to the same provider.`, acceptIssuer(error));
  });
  const { issuer } = provider.metadata;
  if (pinned && pinned !== issuer && issuer !== auth.acceptedIssuer) throw movedFault(issuer, pinned);
  return search.challenge?.needsDpop ? { ...provider, needsDpop: true } : provider;
}
