// Fetches URLs that someone other than an admin supplied, without letting them reach into the private network.
import type { LookupAddress } from "node:dns";
import { lookup } from "node:dns/promises";
import { isIP, type LookupFunction } from "node:net";
import ipaddr from "ipaddr.js";
import { Agent, fetch, type Dispatcher, type RequestInit as UndiciInit } from "undici";
import { LIMITS } from "@/lib/contracts/limits";
import { messageOf } from "@/lib/contracts/problem";
import { AGENT_OPTIONS, dispatcherFor, proxyFor } from "./dispatchers";
import type { ProxyChoice } from "./proxies";

export type Fetch = (url: string | URL | Request, init?: object) => Promise<Response>;
export type Resolver = (host: string) => Promise<LookupAddress[]>;

export interface Reach {
  /** URLs that an admin gave. Their origins may be private. */
  trusted?: Array<string | null | undefined>;
  proxy?: ProxyChoice;
  maxBytes?: number;
  timeoutMs?: number;
}

const TIMEOUT_MS = 10_000;

export function isPublicAddress(address: string): boolean {
  return ipaddr.process(address).range() === "unicast";
}

class NotAllowed extends Error {}

/** Whether a fetch failed because we refused it, and not the network. */
export function isNotAllowed(error: unknown): boolean {
  return error instanceof NotAllowed;
}

function refusePrivate(addresses: Array<{ address: string }>): void {
  if (!addresses.every(({ address }) => isPublicAddress(address))) throw new NotAllowed("is a private address");
}

async function readBounded(
  body: AsyncIterable<Uint8Array> | null,
  maxBytes: number = LIMITS.fetchedBytes,
): Promise<Buffer<ArrayBuffer> | null> {
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const chunk of body ?? []) {
    if ((bytes += chunk.length) > maxBytes) throw new Error(`the answer is above ${maxBytes} bytes`);
    chunks.push(chunk);
  }
  return bytes > 0 ? Buffer.concat(chunks) : null;
}

function explain(url: URL, thrown: unknown): Error {
  const error = (thrown as Error).cause ?? thrown;
  const reason = (error as NodeJS.ErrnoException).syscall ? (error as NodeJS.ErrnoException).code : messageOf(error);
  return error instanceof NotAllowed
    ? new NotAllowed(
        `${url.origin} ${error.message}. If it is to be trusted, add ${url.host} to the allowed hosts in Settings.`,
      )
    : new Error(`${url.origin} could not be read: ${reason}.`);
}

export class Outbound {
  readonly #publicOnly: Dispatcher;

  constructor(
    private readonly allowedHosts: () => string[],
    private readonly resolve: Resolver = (host) => lookup(host, { all: true }),
  ) {
    // The socket gets the very addresses that were checked, so a name cannot change its answer in between.
    const checked: LookupFunction = (host, _options, done) =>
      void resolve(host)
        .then((addresses) => (refusePrivate(addresses), addresses))
        .then(
          (addresses) => done(null, addresses),
          (error: Error) => done(error, []),
        );
    this.#publicOnly = new Agent({ ...AGENT_OPTIONS, connect: { ...AGENT_OPTIONS.connect, lookup: checked } });
  }

  /** Follows no redirect, and gives a response whose body has been read. */
  fetchFor(reach: Reach = {}): Fetch {
    return async (target, init = {}) => {
      const url = new URL(target instanceof Request ? target.url : target);
      try {
        const { method, headers, body } = init as RequestInit;
        const sent = {
          method,
          body: body instanceof URLSearchParams ? String(body) : body,
          headers: [...new Headers(headers)],
        };
        const response = await fetch(url, {
          ...(sent as UndiciInit),
          redirect: "manual",
          signal: AbortSignal.timeout(reach.timeoutMs ?? TIMEOUT_MS),
          dispatcher: await this.#dispatcherTo(url, reach),
        });
        return new Response(await readBounded(response.body, reach.maxBytes), {
          status: response.status,
          headers: [...response.headers],
        });
      } catch (error) {
        throw explain(url, error);
      }
    };
  }

  /** For a caller that makes the requests itself. */
  dispatcherTo(url: URL, reach: Reach): Promise<Dispatcher> {
    return this.#dispatcherTo(url, reach).catch((error: unknown) => Promise.reject(explain(url, error)));
  }

  /** For a URL that is connected to by other means, after an admin has seen it. */
  async refusePrivateHost(url: URL): Promise<void> {
    const host = url.hostname.replace(/^\[|\]$/g, "");
    try {
      if (!this.#isAllowed(url)) refusePrivate(isIP(host) ? [{ address: host }] : await this.resolve(host));
    } catch (error) {
      throw explain(url, error);
    }
  }

  #isAllowed(url: URL): boolean {
    const hostAndPort = `${url.hostname}:${url.port || (url.protocol === "https:" ? 443 : 80)}`;
    return this.allowedHosts().some((host) => host === url.hostname || host === hostAndPort);
  }

  async #dispatcherTo(url: URL, { trusted = [], proxy }: Reach): Promise<Dispatcher> {
    if (!/^https?:$/.test(url.protocol)) throw new Error("it is not an HTTP URL");
    if (this.#isAllowed(url) || trusted.some((one) => one && new URL(one).origin === url.origin))
      return dispatcherFor(url, proxy);

    const host = url.hostname.replace(/^\[|\]$/g, "");
    const isProxied = proxyFor(url, proxy) !== undefined;
    if (isIP(host)) refusePrivate([{ address: host }]);
    // A proxy looks names up for itself, and may know some that this machine does not.
    else if (isProxied) refusePrivate(await this.resolve(host).catch(() => []));
    if (url.protocol !== "https:") throw new NotAllowed("does not use HTTPS");
    return isProxied ? dispatcherFor(url, proxy) : this.#publicOnly;
  }
}
