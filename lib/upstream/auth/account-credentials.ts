import type { JWK } from "jose";
import { joinScopes } from "@/lib/contracts/scopes";
import { isClientRefused } from "@/lib/network/provider-quirks";
import type { Holder } from "@/lib/inventory/account-store";
import { isOpenApi } from "@/lib/inventory/records";
import { redactToken } from "@/lib/inventory/redaction";
import { Fault } from "../fault";
import { presented, wantsToken, type Challenge, type CredentialHeaders, type Credentials } from "./credentials";
import { GrantEnded, GrantRefused, isFresh } from "./provider-client";
import type { Account, SecuredServer } from "./secured-server";

/** By account, across connections and edits of the server: a provider may end a grant whose refresh token is used twice. */
const refreshing = new WeakMap<Account["tokens"], Promise<void>>();

/** Why an account must be connected anew. All who wait for one refresh are told in their own words. */
class AccountUnusable extends Error {}

export function hasExpired({ tokens }: Account): boolean {
  return !tokens.refresh && !isFresh(tokens);
}

/** Some say `unauthorized_client` for a client that they no longer know, or whose secret has expired. */
export function isClientForgotten(error: unknown): boolean {
  const isAboutClient = error instanceof GrantRefused && !(error instanceof GrantEnded);
  return isAboutClient && ["invalid_client", "unauthorized_client"].includes(error.detail ?? "");
}

export function accountOf(server: SecuredServer, holder: Holder): Account | undefined {
  const account = server.parts.store.account(holder);
  return account?.binding === server.binding ? account : undefined;
}

/** The tokens of an account that somebody has connected. */
export class AccountCredentials implements Credentials {
  /** `missing` makes the fault for an account that has to be connected. With `mayTryBare`, the server is asked first. */
  constructor(
    private readonly server: SecuredServer,
    private readonly holder: () => Holder | undefined,
    private readonly missing: (reason: string) => Fault,
    private readonly mayTryBare: boolean,
  ) {}

  headers(): CredentialHeaders | Promise<CredentialHeaders> {
    const [holder, account] = this.#current();
    return holder && account?.tokens.refresh && !isFresh(account.tokens)
      ? this.#refresh(holder, account).then(
          () => this.#present(),
          // If it is only the lock that cannot be had, the old token may well still work.
          (error: unknown) => (error instanceof Fault ? Promise.reject(error) : this.#present()),
        )
      : this.#present();
  }

  /** A server's refusal never deletes an account: it may be about one operation, or a session. */
  async recover(sent: CredentialHeaders, challenge: Challenge, mayRetry: boolean): Promise<boolean> {
    if (!wantsToken(challenge)) return false;
    if (challenge.status === 401) this.server.challenge = challenge;
    const [holder, account] = this.#current();
    if (!holder || !account) throw this.missing("has not been connected");
    // What one operation of an API says is no reason to stop everyone's calls.
    const isApi = isOpenApi(this.server.target);
    const isSharedApi = isApi && holder.userId === null;
    if (challenge.status === 403) {
      const wanted = joinScopes(account.wanted, challenge.scope);
      if (wanted !== account.wanted) await this.#amend(holder, { wanted });
      if (isSharedApi) return false;
      throw this.missing(`lacks the scope ${challenge.scope ?? "that this needs"}`);
    }
    if (mayRetry && sent.authorization !== presented(account.tokens).authorization) return true;
    if (mayRetry && account.tokens.refresh) return this.#refresh(holder, account).then(() => true);
    if (hasExpired(account)) throw this.missing("has expired");
    // A token that the provider has just renewed is sound, so the API's own answer says more than a link would.
    if (isApi && account.tokens.refresh) return false;
    this.server.parts.store.markRefused(holder, true);
    if (isSharedApi) return false;
    const fault = this.missing("is no longer accepted (HTTP 401)");
    throw new Fault(fault.kind, fault.message, { ...fault, status: 401 });
  }

  get dpopKey(): JWK | undefined {
    return this.#current()[1]?.tokens.dpopKey;
  }

  accepted(): void {
    const holder = this.holder();
    if (holder) this.server.parts.store.markRefused(holder, false);
  }

  #current(): [Holder | undefined, Account | undefined] {
    const holder = this.holder();
    return [holder, holder && accountOf(this.server, holder)];
  }

  #present(): CredentialHeaders {
    const [, account] = this.#current();
    if (!account && !this.mayTryBare) throw this.missing("has not been connected");
    if (account) redactToken(this.server.target, account.tokens.access);
    return account ? presented(account.tokens) : {};
  }

  /** One refresh serves all who wait for it. */
  #refresh(holder: Holder, { provider, identity, tokens: old }: Account): Promise<void> {
    const refresh = async (): Promise<void> => {
      // Another node may have done it while this one waited for its turn.
      if (accountOf(this.server, holder)?.tokens !== old) return;
      const tokens = await this.server
        .clientAt(provider, identity)
        .refresh(old)
        .catch(async (error: unknown) => {
          const isForgotten = identity !== undefined && isClientForgotten(error);
          if (!(error instanceof GrantEnded) && !isForgotten) throw this.#keepingAccount(holder, error);
          if (isForgotten && this.server.registration?.identity?.clientId === identity.clientId)
            await this.server.parts.store.saveClient(holder.serverId, undefined);
        });
      const account = accountOf(this.server, holder);
      // It may have been disconnected, or connected anew, in the meantime.
      if (account?.tokens !== old) return;
      await this.#save(holder, tokens ? { ...account, tokens } : undefined);
      if (!tokens) throw new AccountUnusable("has expired");
    };
    if (!refreshing.has(old))
      refreshing.set(
        old,
        this.server.parts.store.exclusively(holder, refresh).finally(() => refreshing.delete(old)),
      );
    return refreshing.get(old)!.catch((error: unknown) => {
      throw error instanceof AccountUnusable ? this.missing(error.message) : error;
    });
  }

  /** An outage passes, and a wrong secret is the admin's to mend. Any other refusal may or may not be for good. */
  #keepingAccount(holder: Holder, error: unknown): unknown {
    if (!(error instanceof GrantRefused) || error.remedy) return error;
    if (error.detail !== "invalid_request" && isClientRefused(error.detail ?? "")) return error;
    this.server.parts.store.markRefused(holder, true);
    return new AccountUnusable(`could not be renewed. ${error.message.replace(/\.$/, "")}`);
  }

  /** Saving an account writes its tokens too, which must not be ones that another node has replaced. */
  #amend(holder: Holder, fields: Partial<Account>): Promise<void> {
    return this.server.parts.store.exclusively(holder, async () => {
      const account = accountOf(this.server, holder);
      if (account) await this.#save(holder, { ...account, ...fields });
    });
  }

  async #save(holder: Holder, account: Account | undefined): Promise<void> {
    const { store, logger } = this.server.parts;
    await store
      .saveAccount(holder, account)
      .catch((error: unknown) => logger.error({ err: error }, "A connected account could not be saved"));
  }
}
