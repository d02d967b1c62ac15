import { DEVICE_CODE } from "@/lib/contracts/grant-kinds";
import { messageOf } from "@/lib/contracts/problem";
import { joinScopes } from "@/lib/contracts/scopes";
import { Outbound, type Fetch } from "@/lib/network/guarded-fetch";
import { ownMetadata, register } from "@/lib/upstream/auth/client-identity";
import {
  presented,
  wantsToken,
  type Challenge,
  type CredentialHeaders,
  type Credentials,
} from "@/lib/upstream/auth/credentials";
import { discoverProvider } from "@/lib/upstream/auth/discover-provider";
import { GrantRefused, isFresh, ProviderClient } from "@/lib/upstream/auth/provider-client";
import { LOOPBACK_REDIRECT, signInByBrowser } from "./browser-flow";
import { TokenFile, type SavedSignIn } from "./token-file";

export interface SignInOptions {
  dataDir: string;
  device?: boolean;
  clientId?: string;
  browser?: string;
}

const outbound = new Outbound(() => []);

/** Signs in by OAuth when the route asks for it, and keeps the tokens fresh. */
export class SignIn implements Credentials {
  readonly #file: TokenFile;
  #saved: SavedSignIn | undefined;
  #renewing: Promise<void> | undefined;
  // The person chose this gateway, and its sign-in is often at a private address other than the route's.
  readonly #fetch: Fetch = (url, init) =>
    outbound.fetchFor({ trusted: [url instanceof Request ? url.url : String(url)] })(url, init);

  /** Only a client's own request is worth opening a browser for. */
  constructor(
    private readonly url: string,
    private readonly options: SignInOptions,
    private readonly report: (text: string) => void,
    private readonly isAwaited: () => boolean,
  ) {
    this.#file = new TokenFile(options.dataDir, url);
    this.#saved = this.#file.read();
  }

  async headers(): Promise<CredentialHeaders> {
    // If this fails, the route's answer to the old token decides what comes next.
    if (this.#saved?.tokens.refresh && !isFresh(this.#saved.tokens))
      await this.#once(() => this.#refresh()).catch(() => undefined);
    return this.#saved ? presented(this.#saved.tokens) : {};
  }

  get dpopKey(): Credentials["dpopKey"] {
    return this.#saved?.tokens.dpopKey;
  }

  async recover(sent: CredentialHeaders, challenge: Challenge, mayRetry: boolean): Promise<boolean> {
    if (!mayRetry || !wantsToken(challenge) || !challenge.resourceMetadataUrl) return false;
    await this.#renewing?.catch(() => undefined);
    await this.#once(async () => {
      if (this.#saved && sent.authorization !== presented(this.#saved.tokens).authorization) return;
      if ((challenge.status === 403 || !(await this.#refresh())) && this.isAwaited()) await this.#signIn(challenge);
    });
    return true;
  }

  #once(renew: () => Promise<unknown>): Promise<void> {
    return (this.#renewing ??= renew()
      .then(() => undefined)
      .finally(() => (this.#renewing = undefined)));
  }

  /** Says whether there is a new token. */
  async #refresh(): Promise<boolean> {
    // Another process may have used the refresh token already, and using it again would end the grant.
    const onDisk = this.#file.read();
    const isNewer =
      onDisk &&
      onDisk.tokens.access !== this.#saved?.tokens.access &&
      (onDisk.tokens.renewAt ?? 0) >= (this.#saved?.tokens.renewAt ?? 0);
    if (isNewer) this.#saved = onDisk;
    if (isNewer && isFresh(onDisk.tokens)) return true;
    const saved = this.#saved;
    if (!saved?.tokens.refresh) return false;
    try {
      await this.#keep({
        ...saved,
        tokens: await new ProviderClient(saved.provider, saved.identity, {}, this.#fetch).refresh(saved.tokens),
      });
      return true;
    } catch (error) {
      if (!(error instanceof GrantRefused)) throw error;
      saved.tokens.refresh = undefined;
      return false;
    }
  }

  /** Registers anew each time: the gateway deletes unused clients, and a browser could not tell us so. */
  async #signIn(challenge: Challenge): Promise<void> {
    const { device, clientId, browser } = this.options;
    const provider = await discoverProvider({
      serverUrl: this.url,
      auth: { grant: "authorization_code" },
      fetch: this.#fetch,
      challenge,
    });
    const metadata = {
      ...ownMetadata(LOOPBACK_REDIRECT),
      client_name: "mcp-fleet connect",
      ...(device && { grant_types: [DEVICE_CODE, "refresh_token"], response_types: [] }),
    };
    const identity = clientId ? { clientId, method: "none" as const } : await register(provider, metadata, this.#fetch);
    const client = new ProviderClient(provider, identity, {}, this.#fetch);
    const scope = joinScopes(this.#saved?.tokens.scope, provider.scope);
    const tokens = device
      ? await client.byDevice(scope, (url, code) => this.report(`Sign in at ${url} and check that it shows ${code}`))
      : await signInByBrowser(client, scope, browser, this.report);
    await this.#keep({ provider, identity, tokens });
  }

  async #keep(saved: SavedSignIn): Promise<void> {
    this.#saved = saved;
    await this.#file
      .write(saved)
      .catch((error: unknown) => this.report(`The sign-in could not be saved: ${messageOf(error)}`));
  }
}
