import type { JWK } from "jose";
import type { Configuration, DPoPOptions, TokenEndpointResponse } from "openid-client";
import { joinScopes } from "@/lib/contracts/scopes";
import type { ServerAuth } from "@/lib/contracts/server-auth";
import type { Fetch } from "@/lib/network/guarded-fetch";
import { configureClient, UNCHECKED_ID_TOKEN, type ClientIdentity } from "@/lib/network/oauth-client";
import { explainOAuthError, oauthErrorOf } from "@/lib/network/oauth-errors";
import { isClientRefused, isDeadGrant } from "@/lib/network/provider-quirks";
import { objectOf, stringOf } from "@/lib/protocol/json";
import { Fault } from "../fault";
import { checkAnswerIssuer } from "./answer-issuer";
import { waysToAuthenticate } from "./client-authentication";
import { providerFault } from "./credentials";
import type { Provider } from "./discover-provider";
import { keyPairOf, newDpopKey } from "./dpop";
import { assumePkce, remedyForRefusal } from "./remedies";
import { RequestParameters } from "./request-parameters";

export interface Tokens {
  access: string;
  refresh?: string;
  /** When to get a new one: a little before it expires, if the provider said when that is. */
  renewAt?: number;
  /** All that was asked for or granted. */
  scope: string;
  /** A provider may refuse to be asked for scopes that it granted unasked. */
  asked?: string;
  /** The private key that they are bound to. */
  dpopKey?: JWK;
}

/** What must be remembered while the browser is at the provider. */
export interface Departure {
  url: string;
  redirectUri: string;
  state: string;
  verifier: string;
  scope: string;
}

/** The provider has refused, so asking again will not help. `detail` is its error code. */
export class GrantRefused extends Fault {}

/** The code, assertion or refresh token itself is no good. */
export class GrantEnded extends GrantRefused {}

type Options = Omit<ServerAuth, "grant">;
type TokenRequest = (
  openid: typeof import("openid-client"),
  configuration: Configuration,
  options: DPoPOptions,
) => Promise<TokenEndpointResponse>;

const DEFAULT_SKEW_SECONDS = 30;
const PASSING_ERRORS = ["server_error", "temporarily_unavailable"];

/** MCP Fleet as one client of one provider. */
export class ProviderClient {
  readonly #parameters: RequestParameters;

  constructor(
    private readonly provider: Provider,
    private readonly identity: ClientIdentity,
    private readonly options: Options,
    private readonly fetch: Fetch,
  ) {
    this.#parameters = new RequestParameters(provider, options);
  }

  async depart(redirectUri: string, wanted: string): Promise<Departure> {
    const openid = await import("openid-client");
    const { metadata, foundAt } = this.provider;
    if (!/^https?:\/\//i.test(metadata.authorization_endpoint ?? ""))
      throw providerFault("Its provider has no page to sign in at.");
    if (foundAt && !this.options.assumePkce && !metadata.code_challenge_methods_supported?.includes("S256"))
      throw providerFault(
        `Its provider, ${metadata.issuer}, does not say that it supports PKCE. Some do without saying so, such as Entra and Cognito.`,
        assumePkce(foundAt),
      );
    const scope = this.#parameters.signInScope(wanted);
    const [state, verifier] = [openid.randomState(), openid.randomPKCECodeVerifier()];
    const url = openid.buildAuthorizationUrl(await configureClient(metadata, this.identity, this.fetch), {
      ...this.#parameters.forAuthorization(scope),
      redirect_uri: redirectUri,
      state,
      code_challenge: await openid.calculatePKCECodeChallenge(verifier),
      code_challenge_method: "S256",
    });
    return { url: url.href, redirectUri, state, verifier, scope };
  }

  /** Checks `state` and `iss` (RFC 9207) before the code goes anywhere. */
  async arrive({ redirectUri, state, verifier, scope }: Departure, query: string): Promise<Tokens> {
    const url = new URL(`?${query}`, redirectUri);
    checkAnswerIssuer(url.searchParams, this.provider, this.options);
    const checks = { expectedState: state, pkceCodeVerifier: verifier };
    return this.#obtain(scope, (openid, configuration, options) =>
      openid.authorizationCodeGrant(configuration, url, checks, this.#parameters.forToken(), options),
    );
  }

  async refresh(old: Tokens): Promise<Tokens> {
    const scope = this.#parameters.quirks.needsScopeToRefresh ? (old.asked ?? "") : "";
    // A refresh token may be bound to the key too.
    const tokens = await this.grant("refresh_token", scope, { refresh_token: old.refresh! }, old.dpopKey);
    return {
      ...tokens,
      refresh: tokens.refresh ?? old.refresh,
      scope: joinScopes(old.scope, tokens.scope),
      asked: old.asked,
    };
  }

  grant(type: string, wanted: string, more: Record<string, string> = {}, key?: JWK): Promise<Tokens> {
    const scope = type === "client_credentials" ? this.#parameters.machineScope(wanted) : wanted;
    return this.#obtain(
      scope,
      (openid, configuration, options) =>
        openid.genericGrantRequest(configuration, type, { ...more, ...this.#parameters.forToken(scope) }, options),
      key,
    );
  }

  /** A new ID token, for a refresh token from single sign-on. It comes straight from the provider, so it is not checked. */
  async renewIdentity(refresh: string): Promise<{ idToken?: string; refresh?: string }> {
    const answer = await this.#send(this.provider.metadata.token_endpoint, (openid, configuration) =>
      openid.refreshTokenGrant(configuration, refresh),
    ).catch((error: unknown) => {
      throw this.#explain(error, "");
    });
    return { idToken: stringOf(answer[UNCHECKED_ID_TOKEN]), refresh: answer.refresh_token };
  }

  /** RFC 8628. `show` is given the page to open, which has the code in it. */
  byDevice(scope: string, show: (url: string, code: string) => void): Promise<Tokens> {
    return this.#obtain(scope, async (openid, configuration, options) => {
      const started = await openid.initiateDeviceAuthorization(configuration, this.#parameters.forToken(scope));
      show(started.verification_uri_complete ?? started.verification_uri, started.user_code);
      return openid.pollDeviceAuthorizationGrant(configuration, started, this.#parameters.forToken(), options);
    });
  }

  /** RFC 7009, where the provider offers it. */
  async revoke({ access, refresh }: Tokens): Promise<void> {
    const endpoint = this.provider.metadata.revocation_endpoint;
    if (endpoint)
      await this.#send(endpoint, (openid, configuration) => openid.tokenRevocation(configuration, refresh ?? access));
  }

  /** A request whose client was refused has used nothing up, so it is sent once more if there is another way. */
  async #send<Answer>(
    endpoint: string | undefined,
    request: (...given: Parameters<TokenRequest>) => Promise<Answer>,
    key?: JWK,
  ): Promise<Answer> {
    const attempt = async (identity: ClientIdentity): Promise<Answer> => {
      const openid = await import("openid-client");
      const configuration = await configureClient(this.provider.metadata, identity, this.fetch);
      return request(openid, configuration, { DPoP: key && openid.getDPoPHandle(configuration, await keyPairOf(key)) });
    };
    const [first, second] = waysToAuthenticate(this.identity, this.provider, endpoint, this.options.clientAuth);
    return attempt(first).catch((error: unknown) => {
      if (!second || !isClientRefused(oauthErrorOf(error) ?? "") || saysGrantEnded(error)) throw error;
      return attempt(second).catch((later: unknown) => {
        // Only a refusal of the client in both ways says that the client is at fault.
        throw isClientRefused(oauthErrorOf(later) ?? "") && !saysGrantEnded(later) ? error : later;
      });
    });
  }

  #explain(error: unknown, asked: string): Fault {
    const [code, cause] = [oauthErrorOf(error), explainOAuthError(error)];
    if (!code || PASSING_ERRORS.includes(code) || objectOf(error).status === 429)
      return new Fault("unreachable", `Its provider gave no token: ${cause}`, { step: "sign-in" });
    const remedy = remedyForRefusal(cause, this.#parameters.forAuthorization(asked), this.options);
    const Refusal = saysGrantEnded(error) ? GrantEnded : GrantRefused;
    return new Refusal("auth", `Its provider refused: ${cause}.`, { step: "sign-in", detail: code, remedy });
  }

  async #obtain(asked: string, request: TokenRequest, oldKey?: JWK): Promise<Tokens> {
    const key = oldKey ?? ((this.options.dpop ?? this.provider.needsDpop) ? await newDpopKey() : undefined);
    const answer = await this.#send(this.provider.metadata.token_endpoint, request, key).catch((error: unknown) => {
      throw this.#explain(error, asked);
    });
    const { access_token: access, refresh_token: refresh, expires_in: seconds, scope = "" } = answer;
    if (!/^[\x21-\x7e]+$/.test(access))
      throw providerFault("Its provider gave a token that cannot be sent in a header.");
    const skew = Math.min(this.options.clockSkewSeconds ?? DEFAULT_SKEW_SECONDS, (seconds ?? 0) / 2);
    return {
      access,
      refresh,
      renewAt: seconds ? Date.now() + (seconds - skew) * 1000 : undefined,
      // A scope may hold a comma, but more often commas stand between scopes.
      scope: joinScopes(asked, asked.includes(",") ? scope : scope.replaceAll(",", " ")),
      asked,
      // A provider that does not know DPoP gives a bearer token.
      ...(key && (answer.token_type === "dpop" || this.provider.needsDpop) && { dpopKey: key }),
    };
  }
}

function saysGrantEnded(error: unknown): boolean {
  return isDeadGrant(oauthErrorOf(error) ?? "", stringOf(objectOf(error).error_description));
}

export function askedFor({ asked, scope }: Tokens): string {
  return asked || scope;
}

export function isFresh(tokens: Tokens | undefined): boolean {
  return tokens !== undefined && (tokens.renewAt ?? Infinity) > Date.now();
}
