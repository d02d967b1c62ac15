import type { Logger } from "pino";
import type { ServerAuth } from "@/lib/contracts/server-auth";
import type { Fetch, Outbound } from "@/lib/network/guarded-fetch";
import type { ClientIdentity } from "@/lib/network/oauth-client";
import type { Origins } from "@/lib/network/origins";
import { canonicalJson } from "@/lib/protocol/json";
import type { AccountStore } from "@/lib/inventory/account-store";
import { addressOf, isOpenApi, proxyOf, type RemoteTarget } from "@/lib/inventory/records";
import type { Inventory } from "@/lib/inventory/inventory";
import type { SsoTokenStore } from "@/lib/inventory/sso-tokens";
import type { SigningKeys } from "@/lib/store/signing-keys";
import { hashToken } from "@/lib/store/tokens";
import { givenIdentity } from "./client-identity";
import type { Challenge } from "./credentials";
import { discoverProvider, type Provider } from "./discover-provider";
import { resourceOf } from "./discover-resource";
import { ProviderClient, type Tokens } from "./provider-client";

/** `binding` ties each to the settings that it was got with, so that no edit can send it elsewhere. */
export interface Account {
  binding: string;
  provider: Provider;
  /** Left out where the admin gave the client, whose secret may change. */
  identity?: ClientIdentity;
  tokens: Tokens;
  /** Scopes that the server has asked for since. */
  wanted?: string;
  connectedAt: string;
}

export interface Registration {
  binding: string;
  issuer: string;
  redirectUri?: string;
  identity?: ClientIdentity;
}

export interface AuthParts {
  inventory: Inventory;
  store: AccountStore<Account, Registration>;
  signingKeys: SigningKeys;
  ssoTokens: SsoTokenStore;
  outbound: Outbound;
  origins: Origins;
  logger: Logger;
}

/** A remote server that has `auth`, with the way to its provider. Settings that are only being tried have no id. */
export class SecuredServer {
  readonly auth: ServerAuth;
  readonly fetch: Fetch;
  readonly binding: string;
  readonly url: string;
  /** The server's latest 401, which says where its metadata is. */
  challenge: Challenge | undefined;

  constructor(
    readonly parts: AuthParts,
    readonly id: string | undefined,
    readonly target: RemoteTarget,
  ) {
    this.auth = target.auth!;
    this.url = addressOf(target);
    const { issuer, tokenUrl, authorizationUrl, clientId } = this.auth;
    const proxy = proxyOf(target);
    this.fetch = parts.outbound.fetchFor({ trusted: [this.url, issuer, tokenUrl, authorizationUrl], proxy });
    this.binding = hashToken(
      canonicalJson([this.url ? resourceOf(this.url) : isOpenApi(target) && target.spec, issuer, tokenUrl, clientId]),
    );
  }

  get registration(): Registration | undefined {
    const saved = this.id ? this.parts.store.client(this.id) : undefined;
    return saved?.binding === this.binding ? saved : undefined;
  }

  /** The admin's client belongs to the provider that it was first used with, whichever the server names later. */
  async discover(): Promise<Provider> {
    const { url: serverUrl, auth, fetch, challenge } = this;
    const pinned = auth.clientId && this.registration?.issuer;
    const provider = await discoverProvider({ serverUrl, auth, fetch, challenge, pinned });
    if (!auth.clientId || !this.id) return provider;
    const { issuer } = provider.metadata;
    const isSaved = this.parts.inventory.snapshot.servers.get(this.id)?.target === this.target;
    if (!pinned && !provider.isAssumed && isSaved)
      await this.parts.store.saveClient(this.id, { binding: this.binding, issuer });
    return provider;
  }

  clientAt(provider: Provider, identity?: ClientIdentity): ProviderClient {
    return new ProviderClient(provider, identity ?? givenIdentity(this.auth, provider), this.auth, this.fetch);
  }
}
