import type { Database } from "@/lib/store/database";
import type { Peers } from "@/lib/store/peers";
import type { Vault } from "@/lib/store/vault";

/** What the company's provider gave for a person at their last single sign-on. */
export interface SsoTokens {
  idToken: string;
  refresh?: string;
}

const ownerOf = (userId: string): string => `sso ${userId}`;

export function sealSsoTokens(vault: Vault, userId: string, tokens: SsoTokens): string {
  return vault.seal(JSON.stringify(tokens), ownerOf(userId));
}

/** They are read from the database, since that happens only when a server's token is due. */
export class SsoTokenStore {
  readonly #turns = new Map<string, Promise<unknown>>();

  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
    private readonly peers: Peers,
  ) {}

  async read(userId: string): Promise<SsoTokens | undefined> {
    return this.#unseal(userId, await this.#sealedOf(userId));
  }

  /** One at a time across servers and nodes: a provider may end a grant whose refresh token is used twice. */
  renew(userId: string, change: (old: SsoTokens) => Promise<SsoTokens | undefined>): Promise<SsoTokens | undefined> {
    const work = async (): Promise<SsoTokens | undefined> => {
      const sealed = await this.#sealedOf(userId);
      const old = this.#unseal(userId, sealed);
      const tokens = old && (await change(old));
      // A sign-on in the meantime wins.
      if (tokens !== old)
        await this.database.user.updateMany({
          where: { id: userId, ssoTokens: sealed },
          data: { ssoTokens: tokens ? sealSsoTokens(this.vault, userId, tokens) : null },
        });
      return tokens;
    };
    const run = (): Promise<SsoTokens | undefined> => this.peers.exclusively(ownerOf(userId), work);
    const turn = (this.#turns.get(userId) ?? Promise.resolve()).then(run, run);
    this.#turns.set(userId, turn);
    return turn.finally(() => this.#turns.get(userId) === turn && this.#turns.delete(userId));
  }

  async #sealedOf(id: string): Promise<string | null> {
    return (await this.database.user.findUnique({ where: { id }, select: { ssoTokens: true } }))?.ssoTokens ?? null;
  }

  #unseal(userId: string, sealed: string | null): SsoTokens | undefined {
    return sealed ? (JSON.parse(this.vault.unseal(sealed, ownerOf(userId))) as SsoTokens) : undefined;
  }
}
