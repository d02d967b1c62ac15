// A sandbox's only way out. The sockets listen inside its network, and are served from here.
import type { Socket as DatagramSocket } from "node:dgram";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { Server, Socket } from "node:net";
import type { Duplex } from "node:stream";
import { pipeline } from "node:stream/promises";
import * as dns from "dns-packet";
import { LIMITS } from "@/lib/contracts/limits";
import { messageOf } from "@/lib/contracts/problem";
import type { AddressBook } from "./address-book";
import { normalHost } from "./allowed-hosts";
import { Dialer, Refused, type NetworkPolicy } from "./dialer";

const NO_SUCH_NAME = 3;
const ONE_HOP = /^(connection|keep-alive|proxy-.*|te|trailer|transfer-encoding|upgrade|expect|host)$/;

const statusOf = (error: unknown): number => (error instanceof Refused ? 403 : 502);

function endToEnd<Headers extends object>(headers: Headers): Headers {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !ONE_HOP.test(name))) as Headers;
}

export class Egress {
  readonly #dialer: Dialer;
  readonly #listeners: Array<Server | DatagramSocket> = [];
  readonly #sockets = new Set<Duplex>();
  #isClosed = false;

  constructor(
    policy: NetworkPolicy,
    private readonly book: AddressBook,
  ) {
    this.#dialer = new Dialer(policy);
  }

  /** No question goes on to a real name server, where the name itself could carry data out. */
  serveNames(socket: DatagramSocket): void {
    this.#own(socket);
    socket.on("message", (query, { port, address }) => {
      try {
        socket.send(this.#answer(dns.decode(query)), port, address);
      } catch {
        // It was no DNS query.
      }
    });
  }

  /** For programs that connect by themselves. */
  servePort(listener: Server): void {
    this.#own(listener);
    listener.on("connection", (socket) => {
      if (!this.#admit(socket)) return;
      // Set here, since options do not travel with a listener.
      socket.allowHalfOpen = true;
      const host = this.book.hostAt(socket.localAddress ?? "");
      this.#dialer.connect(host, socket.localPort!).then(
        (far) => this.#join(socket.setNoDelay(), far),
        () => socket.resetAndDestroy(),
      );
    });
  }

  /** For programs that follow HTTP_PROXY. */
  serveProxy(listener: Server): void {
    this.#own(listener);
    const http = createServer((request, response) => void this.#forward(request, response));
    http.on("connect", (request, socket, head) => void this.#tunnel(request, socket, head));
    listener.on("connection", (socket: Socket) => {
      socket.allowHalfOpen = true;
      if (this.#admit(socket)) http.emit("connection", socket.setNoDelay());
    });
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    for (const listener of this.#listeners.splice(0)) listener.close();
    for (const socket of this.#sockets) socket.destroy();
    await this.#dialer.close();
  }

  #own(listener: Server | DatagramSocket): void {
    listener.on("error", () => undefined);
    if (this.#isClosed) listener.close();
    else this.#listeners.push(listener);
  }

  /** Each connection costs the gateway two file descriptors. */
  #admit(socket: Duplex): boolean {
    socket.on("error", () => undefined).once("close", () => this.#sockets.delete(socket));
    if (this.#isClosed || this.#sockets.size >= LIMITS.sandboxConnections) socket.destroy();
    else this.#sockets.add(socket);
    return !socket.destroyed;
  }

  #join(near: Duplex, far: Socket): void {
    far.on("error", () => near.destroy());
    if (near.destroyed) return void far.destroy();
    near.once("close", () => far.destroySoon());
    near.pipe(far).pipe(near);
  }

  #answer({ id, questions = [] }: dns.DecodedPacket): Buffer {
    const { name, type } = questions[0]!;
    const host = normalHost(name);
    const isKnown = host !== undefined && !host.endsWith(".arpa") && this.#dialer.allows(host);
    return dns.encode({
      id,
      type: "response",
      flags: dns.RECURSION_DESIRED | dns.RECURSION_AVAILABLE | (isKnown ? 0 : NO_SUCH_NAME),
      questions,
      answers: isKnown && type === "A" ? [{ type, name, ttl: 60, data: this.book.addressOf(host) }] : [],
    });
  }

  async #tunnel({ url = "" }: IncomingMessage, socket: Duplex, head: Buffer): Promise<void> {
    try {
      const [, given = "", port] = /^(.+):(\d{1,5})$/.exec(url) ?? [];
      const host = normalHost(given);
      if (!host || !Number(port)) throw new Error("This is no host and port.");
      const far = await this.#dialer.connect(this.book.hostAt(host), Number(port));
      socket.write("HTTP/1.1 200 Connection established\r\n\r\n");
      far.write(head);
      this.#join(socket, far);
    } catch (error) {
      socket.end(`HTTP/1.1 ${statusOf(error)} Not connected\r\nconnection: close\r\n\r\n${messageOf(error)}`);
    }
  }

  /** Some libraries send https URLs this way too. */
  async #forward(request: IncomingMessage, response: ServerResponse): Promise<void> {
    try {
      const url = new URL(request.url ?? "");
      if (!/^https?:$/.test(url.protocol)) throw new Error("This is no HTTP URL.");
      const hasBody = "content-length" in request.headers || "transfer-encoding" in request.headers;
      const answer = await (
        await this.#dialer.dispatcherTo(url)
      ).request({
        origin: url.origin,
        path: url.pathname + url.search,
        method: request.method!,
        headers: endToEnd(request.headers),
        body: hasBody ? request : null,
      });
      await pipeline(answer.body, response.writeHead(answer.statusCode, endToEnd(answer.headers)));
    } catch (error) {
      if (response.headersSent) response.destroy();
      else response.writeHead(statusOf(error), { "content-type": "text/plain" }).end(messageOf(error));
    }
  }
}
