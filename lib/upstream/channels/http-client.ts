import { unescape } from "node:querystring";
import type { JWK } from "jose";
import type { Dispatcher } from "undici";
import { dispatcherFor, proxyFor } from "@/lib/network/dispatchers";
import { GATEWAY_INFO } from "@/lib/protocol/identity";
import { isOpenApi, proxyOf, type RemoteTarget } from "@/lib/inventory/records";
import { readChallenge, type Credentials } from "../auth/credentials";
import { keepNonce, proofFor } from "../auth/dpop";
import type { Transcript } from "../diagnosis/transcript";
import { Fault } from "../fault";
import { CookieJar } from "./cookie-jar";
import { networkFault, redirectFault } from "./http-faults";
import { decoded, type HttpResponse } from "./http-response";
import type { RequestSignal } from "./request-abort";

interface Exchange {
  method: string;
  url?: URL;
  headers: Record<string, string>;
  body?: string | Buffer;
  /** A redirect that is not followed is then the answer, and no fault. */
  showsRedirects?: boolean;
  signal: RequestSignal;
  /** Makes a DPoP proof, which holds for one URL and one attempt. */
  prove?: (url: URL) => Promise<string>;
  /** Not worth a new token, or a sign-in. */
  isFarewell?: boolean;
  /** Throws if a 401 is about the session, before the credentials are blamed. `isLast`: a new token has not helped. */
  checkSession?: (isLast: boolean) => Promise<void>;
}

const MAX_REDIRECTS = 3;

/**
 * An address that a server gave. Behind a proxy that ends TLS, Starlette and others write their own with `http`,
 * which is read as this origin, so that nothing goes out in clear text.
 */
export function resolveAddress(address: string, own: URL): URL | null {
  const url = URL.parse(address, own.href);
  const isDowngrade = own.protocol === "https:" && url?.protocol === "http:" && url.hostname === own.hostname;
  return isDowngrade ? Object.assign(url, { protocol: own.protocol, port: own.port }) : url;
}

/** What goes with every request: the admin's headers, and a user and password in the URL as Basic authentication. */
export function fixedHeadersOf({ url, headers }: RemoteTarget): Record<string, string> {
  const fixed: Record<string, string> = { "user-agent": `${GATEWAY_INFO.name}/${GATEWAY_INFO.version}` };
  const { username, password } = new URL(url);
  if (username || password)
    fixed.authorization = `Basic ${Buffer.from(`${unescape(username)}:${unescape(password)}`).toString("base64")}`;
  for (const [name, value] of Object.entries(headers)) fixed[name.toLowerCase()] = value;
  return fixed;
}

/** Requests to one registered server, with its headers. They never leave that server's origin. */
export class HttpClient {
  readonly url: URL;
  transcript: Transcript | undefined;
  readonly #headers: Record<string, string>;
  readonly #proxy: string | undefined;
  /** An API's cookie may be one caller's sign-in, and its connection is often everyone's. */
  readonly #keepsCookies: boolean;
  #cookies: CookieJar | undefined;

  constructor(
    target: RemoteTarget,
    private readonly credentials?: Credentials,
    private readonly dispatcher: Dispatcher = dispatcherFor(new URL(target.url), proxyOf(target)),
  ) {
    this.url = Object.assign(new URL(target.url), { username: "", password: "" });
    this.#headers = fixedHeadersOf(target);
    this.#proxy = proxyFor(this.url, proxyOf(target));
    this.#keepsCookies = !isOpenApi(target);
  }

  send(exchange: Exchange): Promise<HttpResponse> {
    return this.credentials ? this.#sendWith(this.credentials, exchange) : this.#follow(exchange);
  }

  /** A refused request has not run, so it can be sent again with a better token. */
  async #sendWith(credentials: Credentials, exchange: Exchange): Promise<HttpResponse> {
    for (let retries = 1; ; retries--) {
      const sent = await credentials.headers();
      const response = await this.#sendBound(
        { ...exchange, headers: { ...exchange.headers, ...sent } },
        credentials.dpopKey,
      );
      const { statusCode: status, headers } = response;
      if (status < 300) credentials.accepted?.();
      if ((status !== 401 && status !== 403) || exchange.isFarewell) return response;

      const recover = async (): Promise<boolean> => {
        if (status === 401) await exchange.checkSession?.(retries === 0);
        return credentials.recover(sent, await readChallenge(status, headers["www-authenticate"]), retries > 0);
      };
      const isWorthRetry = await recover().catch(async (error: unknown) => {
        response.body.destroy();
        // With no other token to try, this was the last refusal.
        if (retries > 0 && error instanceof Fault && error.status === 401) await exchange.checkSession?.(true);
        throw error;
      });
      if (!isWorthRetry) return response;
      await response.body.dump();
    }
  }

  /** With a key, a refusal for want of the server's nonce is no refusal of the token. */
  async #sendBound(exchange: Exchange, key: JWK | undefined): Promise<HttpResponse> {
    if (!key) return this.#follow(exchange);
    const token = exchange.headers.authorization!.replace(/^\w+ /, "");
    const bound = { ...exchange, prove: (url: URL) => proofFor(key, exchange.method, url, token) };
    const response = await this.#follow(bound);
    if (response.statusCode !== 401 || !String(response.headers["www-authenticate"]).includes("use_dpop_nonce"))
      return response;
    await response.body.dump();
    return this.#follow(bound);
  }

  async #follow(exchange: Exchange, redirects = 0): Promise<HttpResponse> {
    const { url = this.url, method, body, signal, showsRedirects } = exchange;
    const headers = { ...this.#headers, ...exchange.headers };
    const cookie = this.#cookies?.headerFor(url, headers.cookie);
    if (cookie) headers.cookie = cookie;
    if (exchange.prove) headers.dpop = await exchange.prove(url);
    if (this.transcript?.isOpen) this.transcript.addRequest(method, url, headers, body);
    let response: HttpResponse;
    try {
      const path = url.pathname + url.search;
      response = await this.dispatcher.request({ origin: url.origin, path, method, headers, body, signal });
    } catch (error) {
      if (signal.aborted) throw error;
      const fault = networkFault(url, error, this.#proxy);
      this.transcript?.add("note", fault.message);
      throw fault;
    }
    // An abort after this point is an 'error' event, which would end the process if nothing listened.
    response.body.on("error", () => undefined);
    if (this.transcript?.isOpen) this.transcript.addResponse(response.statusCode, response.headers);
    if (exchange.prove) keepNonce(url, response.headers["dpop-nonce"]);
    const { location, "set-cookie": setCookie } = response.headers;
    if (setCookie && this.#keepsCookies) (this.#cookies ??= new CookieJar()).keep(url, setCookie);
    const isRedirect = response.statusCode >= 301 && response.statusCode <= 308 && typeof location === "string";
    const next = isRedirect && resolveAddress(location, url);
    if (!next) return decoded(response);

    const keepsMethod = response.statusCode >= 307 || method === "GET";
    const isFollowed = next.origin === this.url.origin && keepsMethod && redirects < MAX_REDIRECTS;
    if (!isFollowed && showsRedirects) return decoded(response);
    await response.body.dump();
    if (!isFollowed) throw redirectFault(this.url, next);
    return this.#follow({ ...exchange, url: next }, redirects + 1);
  }
}
