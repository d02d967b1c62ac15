import type { ServerResponse } from "node:http";
import { LIMITS } from "@/lib/contracts/limits";
import { stringifyJson } from "@/lib/protocol/json";
import { SSE_HEADERS, SSE_KEEP_ALIVE } from "@/lib/protocol/sse";

interface Backlog {
  events: number;
  bytes: number;
  /** When the client last read anything. */
  movedAt: number;
}

/** An open `text/event-stream` response. */
export interface EventStream {
  write(text: string): void;
  end(): void;
  onClose(listener: () => void): void;
}

const WATCHED_FROM_BYTES = 64 * 1024;

export function isGone(response: ServerResponse): boolean {
  return response.destroyed || response.writableEnded;
}

/** All writing to MCP clients: keeps idle streams alive, and cuts off a client that has stopped reading. */
export class Outbox {
  readonly #streams = new Set<ServerResponse>();
  readonly #backlogs = new Map<ServerResponse, Backlog>();
  readonly #timers: NodeJS.Timeout[];

  constructor(
    readonly keepAliveMs: number,
    private readonly maxMessageBytes: number,
  ) {
    this.#timers = [setInterval(() => this.#keepAlive(), keepAliveMs), setInterval(() => this.#cutStalled(), 1000)];
  }

  sendJson(response: ServerResponse, status: number, body: unknown): void {
    if (isGone(response)) return;
    const text = stringifyJson(body);
    response.writeHead(status, ["content-type", "application/json", "content-length", `${Buffer.byteLength(text)}`]);
    response.end(text);
    if (text.length > WATCHED_FROM_BYTES) this.#watch(response);
  }

  openStream(response: ServerResponse): EventStream {
    if (!isGone(response)) {
      response.writeHead(200, SSE_HEADERS).flushHeaders();
      this.#streams.add(response);
      response.once("close", () => this.#streams.delete(response));
    }
    return {
      write: (text) => this.#write(response, text),
      end: () => response.end(),
      onClose: (listener) => (response.destroyed ? queueMicrotask(listener) : response.once("close", listener)),
    };
  }

  close(): void {
    this.#timers.forEach(clearInterval);
    for (const response of this.#streams) response.end();
  }

  #write(response: ServerResponse, text: string): void {
    if (isGone(response)) return;
    // Judged before the write, so that one large message always fits.
    const isBehind = response.writableLength > this.maxMessageBytes;
    if (isBehind || (this.#backlogs.get(response)?.events ?? 0) > LIMITS.unreadEventsPerStream)
      return void response.destroy();
    response.write(text);
    if (response.writableLength > WATCHED_FROM_BYTES) this.#watch(response).events++;
    else this.#backlogs.delete(response);
  }

  #watch(response: ServerResponse): Backlog {
    const backlog = this.#backlogs.get(response) ?? { events: 0, bytes: 0, movedAt: Date.now() };
    backlog.bytes = response.writableLength;
    this.#backlogs.set(response, backlog);

    let total = 0;
    for (const watched of this.#backlogs.keys()) total += watched.destroyed ? 0 : watched.writableLength;
    // Oldest first: those have had the longest to read.
    for (const watched of this.#backlogs.keys()) {
      if (total <= Math.max(LIMITS.unreadBytes, 2 * this.maxMessageBytes) || watched === response) break;
      total -= watched.destroyed ? 0 : watched.writableLength;
      this.#cut(watched);
    }
    return backlog;
  }

  #cutStalled(): void {
    for (const [response, backlog] of this.#backlogs) {
      const bytes = response.writableLength;
      if (response.destroyed || bytes === 0) this.#backlogs.delete(response);
      else if (bytes < backlog.bytes) Object.assign(backlog, { bytes, events: 0, movedAt: Date.now() });
      else if (Date.now() - backlog.movedAt > LIMITS.unreadMs) this.#cut(response);
    }
  }

  #cut(response: ServerResponse): void {
    this.#backlogs.delete(response);
    if (!response.writableFinished) response.destroy();
  }

  #keepAlive(): void {
    for (const response of this.#streams) if (response.writableLength === 0) this.#write(response, SSE_KEEP_ALIVE);
  }
}
