// Makes a sandbox's connections for it, to the hosts that it may reach.
import { lookup } from "node:dns/promises";
import { once } from "node:events";
import * as http from "node:http";
import * as https from "node:https";
import { connect, isIP, type LookupFunction, type Socket } from "node:net";
import ipaddr from "ipaddr.js";
import { Agent, type Dispatcher } from "undici";
import { AGENT_OPTIONS, dispatcherFor, proxyFor } from "@/lib/network/dispatchers";
import { isPublicAddress } from "@/lib/network/guarded-fetch";
import { isLoopback, type ProxyChoice } from "@/lib/network/proxies";
import type { AllowedHosts } from "./allowed-hosts";

export interface NetworkPolicy {
  hosts: AllowedHosts;
  /** An install also reaches any public address, since packages fetch their binaries from anywhere. */
  isInstall: boolean;
  proxy: ProxyChoice;
  refused(host: string, port?: number): void;
}

export class Refused extends Error {}

const CONNECT_MS = 10_000;
/** A company may answer for these names itself, from a private address. */
const PUBLIC_REGISTRY = /(^|\.)(npmjs|pypi|pythonhosted)\.(org|com)$/;
const bare = (host: string): string => host.replace(/^\[|\]$/g, "");

async function tunnel(proxy: string, authority: string): Promise<Socket> {
  const { protocol, hostname, port, username, password } = new URL(proxy);
  if (!protocol.startsWith("http")) throw new Error("A sandbox cannot open a tunnel through a SOCKS proxy.");
  const credentials = Buffer.from(decodeURIComponent(`${username}:${password}`)).toString("base64");
  const request = (protocol === "https:" ? https : http).request({
    method: "CONNECT",
    host: bare(hostname),
    port,
    path: authority,
    headers: { host: authority, ...(username && { "proxy-authorization": `Basic ${credentials}` }) },
    agent: false,
    timeout: CONNECT_MS,
  });
  request.once("timeout", () => request.destroy(new Error("The proxy did not answer."))).end();
  const [{ statusCode }, socket, head] = (await once(request, "connect")) as [http.IncomingMessage, Socket, Buffer];
  if (statusCode !== 200) throw (socket.destroy(), new Error(`The proxy answered HTTP ${statusCode}.`));
  socket.unshift(head);
  return socket.setTimeout(0);
}

export class Dialer {
  #direct: Agent | undefined;

  constructor(private readonly policy: NetworkPolicy) {}

  /** Notes a refusal. Without a port, it asks whether the name may be looked up. */
  allows(host: string, port?: number): boolean {
    const isOpen = !isLoopback(host) && (!isIP(bare(host)) || isPublicAddress(bare(host)));
    if (this.policy.hosts.has(host, port) || (this.policy.isInstall && isOpen)) return true;
    this.policy.refused(host, port);
    return false;
  }

  async connect(host: string, port: number): Promise<Socket> {
    const proxy = await this.#proxyTo(new URL(`${port === 80 ? "http" : "https"}://${host}:${port}`), host, port);
    if (proxy) return tunnel(proxy, `${host}:${port}`);
    const options = { lookup: this.#lookup, autoSelectFamily: true, allowHalfOpen: true, noDelay: true };
    const socket = connect({ host: bare(host), port, timeout: CONNECT_MS, ...options });
    socket.once("timeout", () => socket.destroy(new Error(`${host} did not answer.`)));
    await once(socket, "connect");
    return socket.setTimeout(0);
  }

  async dispatcherTo(url: URL): Promise<Dispatcher> {
    const port = Number(url.port || (url.protocol === "https:" ? 443 : 80));
    if (await this.#proxyTo(url, url.hostname.replace(/\.$/, ""), port)) return dispatcherFor(url, this.policy.proxy);
    return (this.#direct ??= new Agent({
      ...AGENT_OPTIONS,
      connect: { ...AGENT_OPTIONS.connect, lookup: this.#lookup },
    }));
  }

  async close(): Promise<void> {
    await this.#direct?.destroy();
  }

  async #proxyTo(url: URL, host: string, port: number): Promise<string | undefined> {
    if (!this.allows(host, port)) throw new Refused(`The sandbox does not allow ${host}:${port}.`);
    const proxy = isLoopback(host) ? undefined : proxyFor(url, this.policy.proxy);
    // A proxy looks names up for itself, and may know some that this machine does not.
    if (proxy && !isIP(bare(host)))
      await this.#resolve(host).catch((error: unknown) => error instanceof Refused && Promise.reject(error));
    return proxy;
  }

  /** Whoever owns a name could point it at this machine, or at a cloud's metadata service. */
  async #resolve(host: string): Promise<Array<{ address: string; family: number }>> {
    if (isLoopback(host)) return ["127.0.0.1", "::1"].map((address) => ({ address, family: isIP(address) }));
    const isNamed = this.policy.hosts.has(host.replace(/\.$/, "")) || PUBLIC_REGISTRY.test(host);
    const isAllowed = (address: string): boolean =>
      isNamed
        ? !["loopback", "unspecified", "linkLocal"].includes(ipaddr.process(address).range())
        : isPublicAddress(address);
    const addresses = await lookup(host, { all: true });
    const usable = addresses.filter(({ address }) => isAllowed(address) || this.policy.hosts.has(address));
    if (usable.length > 0) return usable;
    this.policy.refused(isNamed ? addresses[0]!.address.replace(/.*:.*/, "[$&]") : host);
    throw new Refused(`The sandbox does not allow the address of ${host}.`);
  }

  /** The socket gets the very addresses that were checked. */
  readonly #lookup: LookupFunction = (host, _options, done) =>
    void this.#resolve(host).then(
      (addresses) => done(null, addresses),
      (error: Error) => done(error, []),
    );
}
