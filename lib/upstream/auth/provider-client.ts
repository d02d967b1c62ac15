import type { Configuration, ServerMetadata, TokenEndpointResponse } from "openid-client";
import { joinScopes } from "@/lib/contracts/scopes";
import type { ServerAuth } from "@/lib/contracts/server-auth";
import type { Fetch } from "@/lib/network/guarded-fetch";
import { configureClient, explainOAuthError, oauthErrorOf, type ClientIdentity } from "@/lib/network/oauth-client";
import { objectOf } from "@/lib/protocol/json";
import { Fault } from "../fault";
import { providerFault } from "./credentials";
import type { Provider } from "./discover-provider";

export interface Tokens {
  access: string;
  refresh?: string;
  /** When to get a new one: a little before it expires, if the provider said when that is. */
  renewAt?: number;
  scope: string;
}

/** What must be remembered while the browser is at the provider. */
export interface Departure {
  url: string;
  redirectUri: string;
  state: string;
  verifier: string;
  scope: string;
}

/** The provider has said that the refresh token or assertion is no good, so asking again will not help. */
export class GrantRefused extends Fault {}

const DEFAULT_SKEW_SECONDS = 30;
const PASSING_ERRORS = ["server_error", "temporarily_unavailable"];

/** MCP Fleet as one client of one provider. */
export class ProviderClient {
  #configuration: Promise<Configuration> | undefined;

  constructor(
    private readonly provider: Provider,
    private readonly identity: ClientIdentity,
    private readonly options: Pick<ServerAuth, "tokenParams" | "clockSkewSeconds">,
    private readonly fetch: Fetch,
  ) {}

  async depart(redirectUri: string, wanted: string): Promise<Departure> {
    const openid = await import("openid-client");
    const { metadata, isAssumed } = this.provider;
    if (!/^https?:\/\//i.test(metadata.authorization_endpoint ?? ""))
      throw providerFault("Its provider has no page to sign in at.");
    if (!isAssumed && !metadata.code_challenge_methods_supported?.includes("S256"))
      throw providerFault(
        "Its provider does not say that it supports PKCE. If it does, give its URLs in the server's settings.",
      );
    const scope = joinScopes(
      wanted,
      wanted && metadata.scopes_supported?.includes("offline_access") ? "offline_access" : "",
    );
    const [state, verifier] = [openid.randomState(), openid.randomPKCECodeVerifier()];
    const parameters = {
      // OpenID providers ignore offline_access without this.
      ...(scope.includes("offline_access") && { prompt: "consent" }),
      ...this.#parameters(scope),
      redirect_uri: redirectUri,
      state,
      code_challenge: await openid.calculatePKCECodeChallenge(verifier),
      code_challenge_method: "S256",
    };
    return {
      url: openid.buildAuthorizationUrl(await this.#configure(), parameters).href,
      redirectUri,
      state,
      verifier,
      scope,
    };
  }

  /** Checks `state` and `iss` (RFC 9207) before the code goes anywhere. */
  arrive({ redirectUri, state, verifier, scope }: Departure, query: string): Promise<Tokens> {
    const url = new URL(`?${query}`, redirectUri);
    if (this.provider.isAssumed) url.searchParams.delete("iss");
    const checks = { expectedState: state, pkceCodeVerifier: verifier };
    return this.#obtain(scope, (openid, configuration) =>
      openid.authorizationCodeGrant(configuration, url, checks, this.#parameters()),
    );
  }

  async refresh(old: Tokens): Promise<Tokens> {
    const tokens = await this.grant("refresh_token", "", { refresh_token: old.refresh! });
    return { ...tokens, refresh: tokens.refresh ?? old.refresh, scope: joinScopes(old.scope, tokens.scope) };
  }

  grant(type: string, scope: string, more: Record<string, string> = {}): Promise<Tokens> {
    return this.#obtain(scope, (openid, configuration) =>
      openid.genericGrantRequest(configuration, type, { ...more, ...this.#parameters(scope) }),
    );
  }

  /** RFC 8628. `show` is given the page to open, which has the code in it. */
  byDevice(scope: string, show: (url: string, code: string) => void): Promise<Tokens> {
    return this.#obtain(scope, async (openid, configuration) => {
      const started = await openid.initiateDeviceAuthorization(configuration, this.#parameters(scope));
      show(started.verification_uri_complete ?? started.verification_uri, started.user_code);
      return openid.pollDeviceAuthorizationGrant(configuration, started, this.#parameters());
    });
  }

  /** RFC 7009, where the provider offers it. */
  async revoke({ access, refresh }: Tokens): Promise<void> {
    if (!(this.provider.metadata as ServerMetadata).revocation_endpoint) return;
    await (await import("openid-client")).tokenRevocation(await this.#configure(), refresh ?? access);
  }

  /** An empty value in `tokenParams` takes one of ours away, for a provider that refuses `resource`. */
  #parameters(scope?: string): Record<string, string> {
    const all = { resource: this.provider.resource, scope, ...this.options.tokenParams };
    return Object.fromEntries(Object.entries(all).filter(([, value]) => value)) as Record<string, string>;
  }

  #configure(): Promise<Configuration> {
    return (this.#configuration ??= configureClient(
      this.provider.metadata as ServerMetadata,
      this.identity,
      this.fetch,
    ));
  }

  async #obtain(
    asked: string,
    request: (openid: typeof import("openid-client"), configuration: Configuration) => Promise<TokenEndpointResponse>,
  ): Promise<Tokens> {
    const answer = await request(await import("openid-client"), await this.#configure()).catch((error: unknown) => {
      const code = oauthErrorOf(error);
      if (code && !PASSING_ERRORS.includes(code) && objectOf(error).status !== 429)
        throw new GrantRefused("auth", `Its provider refused: ${explainOAuthError(error)}.`, { detail: code });
      throw new Fault("unreachable", `Its provider gave no token: ${explainOAuthError(error)}`);
    });
    const { access_token: access, refresh_token: refresh, expires_in: seconds, scope } = answer;
    if (!/^[\x21-\x7e]+$/.test(access))
      throw providerFault("Its provider gave a token that cannot be sent in a header.");
    const skew = Math.min(this.options.clockSkewSeconds ?? DEFAULT_SKEW_SECONDS, (seconds ?? 0) / 2);
    return {
      access,
      refresh,
      renewAt: seconds ? Date.now() + (seconds - skew) * 1000 : undefined,
      scope: joinScopes(asked, scope),
    };
  }
}

export function isFresh(tokens: Tokens | undefined): boolean {
  return tokens !== undefined && (tokens.renewAt ?? Infinity) > Date.now();
}
