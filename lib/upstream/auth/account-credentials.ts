import { joinScopes } from "@/lib/contracts/scopes";
import type { Holder } from "@/lib/registry/account-store";
import { redactToken } from "@/lib/registry/redaction";
import { Fault } from "../fault";
import { bearer, wantsToken, type Challenge, type CredentialHeaders, type Credentials } from "./credentials";
import { GrantRefused, isFresh } from "./provider-client";
import type { Account, SecuredServer } from "./secured-server";

/** By account, across connections and edits of the server: a provider may end a grant whose refresh token is used twice. */
const refreshing = new WeakMap<Account["tokens"], Promise<void>>();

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

  async recover(sent: CredentialHeaders, challenge: Challenge, mayRetry: boolean): Promise<boolean> {
    if (!wantsToken(challenge)) return false;
    if (challenge.status === 401) this.server.challenge = challenge;
    const [holder, account] = this.#current();
    if (!holder || !account) throw this.missing("has not been connected");
    if (challenge.status === 403) {
      const wanted = joinScopes(account.wanted, challenge.scope);
      if (wanted !== account.wanted) await this.#amend(holder, { wanted });
      throw this.missing(`lacks the scope ${challenge.scope ?? "that this needs"}`);
    }
    if (mayRetry && sent.authorization !== bearer(account.tokens.access).authorization) return true;
    if (!account.tokens.refresh) await this.#save(holder, undefined);
    if (!mayRetry || !account.tokens.refresh) throw this.missing("is no longer accepted");
    await this.#refresh(holder, account);
    return true;
  }

  #current(): [Holder | undefined, Account | undefined] {
    const holder = this.holder();
    return [holder, holder && accountOf(this.server, holder)];
  }

  #present(): CredentialHeaders {
    const [, account] = this.#current();
    if (!account && !this.mayTryBare) throw this.missing("has not been connected");
    if (account) redactToken(this.server.target, account.tokens.access);
    return account ? bearer(account.tokens.access) : {};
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
          const code = error instanceof GrantRefused ? error.detail : undefined;
          const isForgotten = identity !== undefined && code === "invalid_client";
          // Any other refusal is about our settings or the provider, and the account will work again once those do.
          if (code !== "invalid_grant" && !isForgotten) throw error;
          if (isForgotten && this.server.registration?.identity?.clientId === identity.clientId)
            await this.server.parts.store.saveClient(holder.serverId, undefined);
        });
      const account = accountOf(this.server, holder);
      // It may have been disconnected, or connected anew, in the meantime.
      if (account?.tokens !== old) return;
      await this.#save(holder, tokens ? { ...account, tokens } : undefined);
      if (!tokens) throw this.missing("has expired");
    };
    if (!refreshing.has(old))
      refreshing.set(
        old,
        this.server.parts.store.exclusively(holder, refresh).finally(() => refreshing.delete(old)),
      );
    return refreshing.get(old)!;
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
