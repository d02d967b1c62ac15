import { LRUCache } from "lru-cache";
import { LIMITS } from "@/lib/contracts/limits";
import { messageOf, Problem } from "@/lib/contracts/problem";
import { joinScopes } from "@/lib/contracts/scopes";
import type { ConnectedAccountView } from "@/lib/contracts/server-auth";
import { isPersonal, needsSignIn } from "@/lib/contracts/grant-kinds";
import type { ClientIdentity } from "@/lib/network/oauth-client";
import type { Holder } from "@/lib/inventory/account-store";
import { isOpenApi, type Server } from "@/lib/inventory/records";
import { explainToAdmin, Fault } from "../fault";
import { accountOf, hasExpired, isClientForgotten } from "./account-credentials";
import { askForChallenge } from "./ask-for-challenge";
import { CALLBACK_PATH, CLIENT_DOCUMENT_PATH, ownMetadata, register } from "./client-identity";
import type { Provider } from "./discover-provider";
import { hasSignedOn } from "./identity-assertions";
import { askedFor, type Departure } from "./provider-client";
import { RequestParameters } from "./request-parameters";
import type { SecuredServer } from "./secured-server";
import type { UpstreamAuth } from "./upstream-auth";

interface Pending {
  /** The caller who began it. Nobody else may finish it, or a stranger could have you connect their account, or yours for them. */
  actorId: string;
  holder: Holder;
  binding: string;
  provider: Provider;
  identity: ClientIdentity | undefined;
  departure: Departure;
}

const SIGN_IN_MS = 15 * 60_000;

function asProblem(server: Server, error: unknown): Problem {
  const message = `${server.name}: ${explainToAdmin(server, { message: messageOf(error) })}`;
  return new Problem("conflict", message, undefined, error instanceof Fault ? error.remedy : undefined);
}

function willServe({ expiresAt = Infinity, scope }: ClientIdentity, wanted: string): boolean {
  return expiresAt > Date.now() + SIGN_IN_MS && (!scope || joinScopes(scope, wanted) === scope);
}

/** Connects accounts at servers' providers, by the authorization code grant. */
export class AccountLinking {
  readonly #pending = new LRUCache<string, Pending>({ max: LIMITS.pendingSignIns, ttl: SIGN_IN_MS });

  constructor(private readonly upstreamAuth: UpstreamAuth) {}

  /** The account that this user's calls would use. Undefined if the server needs none, or there is no user to have one. */
  holderFor(server: Server, userId: string | undefined): Holder | undefined {
    const auth = this.upstreamAuth.securedOf(server)?.auth;
    if (!needsSignIn(auth) || (isPersonal(auth) && !userId)) return undefined;
    return { serverId: server.id, userId: isPersonal(auth) ? userId! : null };
  }

  describe(server: Server, holder: Holder): ConnectedAccountView {
    const account = accountOf(this.upstreamAuth.securedOf(server)!, holder);
    return {
      server: server.name,
      isShared: holder.userId === null,
      bySso: false,
      status: !account || hasExpired(account) ? "not-connected" : account.wanted ? "needs-scope" : "connected",
      isRefused: account !== undefined && this.upstreamAuth.parts.store.isRefused(holder),
      scope: account?.tokens.scope ?? null,
      connectedAt: account?.connectedAt ?? null,
    };
  }

  /** For a server with enterprise-managed authorization, where there is nothing to connect but one's sign-on. */
  async describeSignOn({ name }: Server, userId: string): Promise<ConnectedAccountView> {
    const status = (await hasSignedOn(this.upstreamAuth.parts, userId)) ? "connected" : "not-connected";
    return { server: name, isShared: false, bySso: true, status, isRefused: false, scope: null, connectedAt: null };
  }

  /** Gives the provider's page to send the browser to. */
  async begin(server: Server, holder: Holder, actorId: string, baseUrl: string): Promise<string> {
    const secured = this.upstreamAuth.securedOf(server)!;
    try {
      if (!isOpenApi(secured.target)) secured.challenge = (await askForChallenge(secured.target)) ?? secured.challenge;
      const provider = await secured.discover();
      const account = accountOf(secured, holder);
      const held = account?.provider.metadata.issuer === provider.metadata.issuer ? account : undefined;
      const scope = joinScopes(secured.auth.scope ?? provider.scope, held && askedFor(held.tokens), held?.wanted);
      const identity = secured.auth.clientId ? undefined : await this.#identify(secured, provider, baseUrl, scope);
      const departure = await secured.clientAt(provider, identity).depart(baseUrl + CALLBACK_PATH, scope);
      this.#pending.set(departure.state, { actorId, holder, binding: secured.binding, provider, identity, departure });
      return departure.url;
    } catch (error) {
      throw asProblem(server, error);
    }
  }

  /** `holderAt` gives the account that the actor may connect now, which may no longer be the one that they began with. */
  async finish(
    query: string,
    actorId: string,
    holderAt: (server: Server) => Holder,
  ): Promise<{ server: Server; holder: Holder }> {
    const state = new URLSearchParams(query).get("state") ?? "";
    const pending = this.#pending.get(state);
    const { inventory, store } = this.upstreamAuth.parts;
    const server = pending && inventory.snapshot.servers.get(pending.holder.serverId);
    const secured = server && this.upstreamAuth.securedOf(server);
    if (
      !secured ||
      pending.actorId !== actorId ||
      pending.binding !== secured.binding ||
      holderAt(server).userId !== pending.holder.userId
    )
      throw new Problem("not_found", "This sign-in has expired, or someone else began it. Start again.");
    this.#pending.delete(state);

    const { holder, binding, provider, identity, departure } = pending;
    const tokens = await secured
      .clientAt(provider, identity)
      .arrive(departure, query)
      .catch(async (error: unknown) => {
        if (identity && isClientForgotten(error)) await store.saveClient(server.id, undefined);
        throw asProblem(server, error);
      });
    await store.saveAccount(holder, { binding, provider, identity, tokens, connectedAt: new Date().toISOString() });
    return { server, holder };
  }

  /** Also asks the provider to revoke the tokens; they are forgotten here whether it does or not. */
  async disconnect(server: Server, holder: Holder): Promise<void> {
    const secured = this.upstreamAuth.securedOf(server)!;
    const account = accountOf(secured, holder);
    await secured.parts.store.saveAccount(holder, undefined);
    if (account)
      await secured
        .clientAt(account.provider, account.identity)
        .revoke(account.tokens)
        .catch(() => undefined);
  }

  async #identify(
    secured: SecuredServer,
    provider: Provider,
    baseUrl: string,
    wanted: string,
  ): Promise<ClientIdentity> {
    const {
      issuer,
      registration_endpoint: registers,
      client_id_metadata_document_supported: takesDocuments,
    } = provider.metadata;
    // Most gateways are out of a provider's reach, so our own document is the last resort unless an admin names it.
    const document = secured.auth.clientMetadataUrl ?? (registers ? "" : baseUrl + CLIENT_DOCUMENT_PATH);
    if (takesDocuments && document.startsWith("https:")) return { clientId: document, method: "none" };
    const redirectUri = baseUrl + CALLBACK_PATH;
    const { registration, binding } = secured;
    const known = registration?.issuer === issuer && registration.redirectUri === redirectUri && registration.identity;
    // Providers forget unused clients, and then send no browser back to tell us so.
    const accounts = secured.parts.store.accountsAt(secured.id!);
    const isInUse = known && accounts.some(({ identity }) => identity?.clientId === known.clientId);
    const scope = new RequestParameters(provider, secured.auth).signInScope(wanted);
    if (isInUse && willServe(known, scope)) return known;
    const identity = await register(provider, ownMetadata(redirectUri), secured.fetch, scope);
    await secured.parts.store.saveClient(secured.id!, { binding, issuer, redirectUri, identity });
    return identity;
  }
}
