import type { IncomingHttpHeaders } from "node:http";
import { isIP } from "node:net";

const LOOPBACK_NAMES = ["localhost", "127.0.0.1", "[::1]"];

/** Knows the addresses under which this gateway may be reached, and the web origins that may use it. */
export class Origins {
  publicUrl!: string;
  #public!: URL;
  #loopback!: string[];
  #lastHost: { host: string; origin: string | undefined } | undefined;

  constructor(
    private readonly configuredUrl: string | undefined,
    port: number,
    private readonly allowed: string[],
  ) {
    this.usePort(port);
  }

  /** Port 0 stands for one that is known only once the server listens. */
  usePort(port: number): void {
    this.#loopback = LOOPBACK_NAMES.map((name) => new URL(`http://${name}:${port}`).origin);
    this.publicUrl = this.configuredUrl ?? this.#loopback[0]!;
    this.#public = new URL(this.publicUrl);
  }

  /** The origin that the client used, or undefined for a foreign name, which is how DNS rebinding shows. */
  of(headers: IncomingHttpHeaders): string | undefined {
    const { host = "" } = headers;
    if (this.#lastHost?.host !== host) this.#lastHost = { host, origin: this.#originOfHost(host) };
    // A proxy may put its upstream's address in Host.
    const isProxied = headers["x-forwarded-host"] === this.#public.host || headers.origin === this.configuredUrl;
    return this.#lastHost.origin && this.configuredUrl && isProxied ? this.configuredUrl : this.#lastHost.origin;
  }

  /** The address to hand to clients, for a person who reached the console under `origin`. */
  advertisedTo(origin: string): string {
    return this.configuredUrl || this.#loopback.includes(origin) ? this.publicUrl : origin;
  }

  isOwn(webOrigin: string, reachedAs: string): boolean {
    return webOrigin === reachedAs || this.isKnown(webOrigin);
  }

  /** False for an address that is taken on a request's word alone, such as the outer port of a container. */
  isKnown(origin: string): boolean {
    return origin === this.publicUrl || this.#loopback.includes(origin);
  }

  mayCallRoutes(webOrigin: string, reachedAs: string): boolean {
    return this.isOwn(webOrigin, reachedAs) || this.allowed.includes(webOrigin);
  }

  #originOfHost(host: string): string | undefined {
    const url = /^[\w.:[\]-]+$/.test(host) ? URL.parse(`http://${host}`) : null;
    if (!url) return undefined;
    if (new URL(`${this.#public.protocol}//${host}`).origin === this.publicUrl) return this.publicUrl;
    // Rebinding needs a name, so any address is safe. Any port is too: containers map them.
    return url.hostname === "localhost" || isIP(url.hostname.replace(/^\[|\]$/g, "")) ? url.origin : undefined;
  }
}
