import { setTimeout as sleep } from "node:timers/promises";
import { InFlight } from "@/lib/protocol/in-flight";
import { stringifyJson } from "@/lib/protocol/json";
import {
  isRequest,
  isResponse,
  readMessage,
  type Message,
  type RequestId,
  type RpcError,
} from "@/lib/protocol/messages";

import { Fault } from "../fault";
import { backoffMs, within } from "../waiting";
import { deliver, type Channel, type ChannelEvents } from "./channel";
import {
  type HttpClient,
  mediaTypeOf,
  networkFault,
  readText,
  statusFault,
  WRONG_URL_ADVICE,
  type HttpResponse,
} from "./http-client";
import { readEvents, type StreamPosition } from "./read-events";
import { RequestAbort, type RequestSignal } from "./request-abort";

const POST_HEADERS = { "content-type": "application/json", accept: "application/json, text/event-stream" };
const EVENT_STREAM = "text/event-stream";
const RESUME_ATTEMPTS = 3;
const TRANSPORT_ERRORS = [-32000, -32001, -32600];
const HANDLER_ERRORS = [-32002, -32601, -32602, -32603];
const UNKNOWN_SESSION = /no valid session id|(invalid|missing|unknown) session id|server not initialized/i;

function rpcErrorIn(body: string): RpcError | undefined {
  try {
    const message = readMessage(JSON.parse(body));
    return typeof message !== "string" && isResponse(message) ? message.error : undefined;
  } catch {
    return undefined;
  }
}

/** Streamable HTTP in both eras. Unlike the SDK's transport, it tells which request a message or a failure belongs to. */
export class HttpChannel implements Channel {
  readonly transport = "http";
  /** Whether the stream for messages that belong to no request is being kept open. */
  isListening = false;
  readonly #client: HttpClient;
  readonly #running = new InFlight<RequestAbort>();
  readonly #closing = new AbortController();
  readonly #sessionHeaders: Record<string, string> = {};
  readonly #events: ChannelEvents;

  constructor(
    client: HttpClient,
    private readonly maxBytes: number,
    events: ChannelEvents,
  ) {
    this.#client = client;
    this.#events = {
      ...events,
      message: (message, cause) => {
        // An error about a request that the server could not read has no id, but the stream tells.
        const answered = isResponse(message) ? (message.id ??= cause) : undefined;
        if (answered !== undefined) this.#running.delete(answered);
        return events.message(message, cause);
      },
      lost: (id, fault) => {
        this.abandon(id);
        events.lost(id, fault);
      },
    };
  }

  async send(message: Message, headers?: Record<string, string>): Promise<void> {
    const id = isRequest(message) ? message.id : undefined;
    const abort = new RequestAbort();
    if (id !== undefined) this.#running.set(id, abort);
    const signal = id === undefined ? AbortSignal.timeout(30_000) : abort;
    try {
      const response = await this.#client.send({
        method: "POST",
        headers: { ...POST_HEADERS, ...this.#sessionHeaders, ...headers },
        body: stringifyJson(message),
        signal,
      });
      const sessionId = response.headers["mcp-session-id"];
      const opensSession = isRequest(message) && message.method === "initialize";
      if (opensSession && typeof sessionId === "string") this.#sessionHeaders["mcp-session-id"] = sessionId;

      if (response.statusCode >= 300) await this.#readRefusal(response, id);
      else if (id === undefined || response.statusCode === 202) await response.body.dump();
      else await this.#readAnswer(response, id, signal);
    } catch (error) {
      const fault = networkFault(this.#client.url, error);
      if (id === undefined) this.#events.log("fleet", `A message was not delivered. ${fault.message}`);
      else if (this.#running.has(id)) this.#events.lost(id, fault);
    }
  }

  abandon(id: RequestId): void {
    this.#running.get(id)?.abort();
    this.#running.delete(id);
  }

  startSession(revision: string): void {
    this.#sessionHeaders["mcp-protocol-version"] = revision;
  }

  /** Resolves once the stream is open, or soon in any case: some servers send no headers before their first event. */
  async listen(): Promise<void> {
    await within(300, new Promise<void>((opened) => void this.#keepListening(opened).finally(opened)));
  }

  async close(): Promise<void> {
    if (this.#closing.signal.aborted) return;
    this.#closing.abort();
    for (const id of this.#running.keys()) this.abandon(id);
    if (!this.#sessionHeaders["mcp-session-id"]) return;
    await this.#client
      .send({ method: "DELETE", headers: this.#sessionHeaders, signal: AbortSignal.timeout(1000), isFarewell: true })
      .then((response) => response.body.dump())
      .catch(() => undefined);
  }

  /** The specification says 404, but the SDK's own examples answer 400. A tool's own error must never pass for this. */
  #isSessionLost(status: number, body: string): boolean {
    if (!this.#sessionHeaders["mcp-session-id"]) return false;
    const code = rpcErrorIn(body)?.code;
    if (status === 404) return code === undefined || !HANDLER_ERRORS.includes(code);
    return status === 400 && (code === undefined || TRANSPORT_ERRORS.includes(code)) && UNKNOWN_SESSION.test(body);
  }

  async #readRefusal(response: HttpResponse, id: RequestId | undefined): Promise<void> {
    const { statusCode: status } = response;
    const body = await readText(response, this.maxBytes);
    if (this.#isSessionLost(status, body)) {
      throw new Fault("session-lost", "It no longer knows our session.", { notRun: true, status });
    }
    const error = status === 401 || status === 403 ? undefined : rpcErrorIn(body);
    if (!error || id === undefined) throw statusFault(response, body);
    this.#events.message({ jsonrpc: "2.0", id, error }, id);
  }

  async #readAnswer(response: HttpResponse, id: RequestId, signal: RequestSignal): Promise<void> {
    const mediaType = mediaTypeOf(response);
    if (mediaType === EVENT_STREAM) return this.#followStream(response, id, signal);
    deliver(await readText(response, this.maxBytes), this.#events, id);
    if (!this.#running.has(id)) return;
    throw new Fault("nonsense", `It answered with ${mediaType || "a body"} that is no JSON-RPC response.`, {
      detail: WRONG_URL_ADVICE,
    });
  }

  /** Reads a request's stream, and resumes it while the server gives event ids to resume from. */
  async #followStream(first: HttpResponse, id: RequestId, signal: RequestSignal): Promise<void> {
    const position: StreamPosition = {};
    for (let response = first, fruitless = 0; ;) {
      const before = position.lastEventId;
      await this.#readStream(response, position, id);
      if (!this.#running.has(id)) return;
      fruitless = position.lastEventId === before ? fruitless + 1 : 0;
      const lost = new Fault("ended", "It closed the stream before it answered.");
      const isLegacy = "mcp-protocol-version" in this.#sessionHeaders;
      if (!isLegacy || !position.lastEventId || fruitless === RESUME_ATTEMPTS) throw lost;

      await sleep(position.retryMs ?? 250, undefined, { ref: false });
      if (signal.aborted) return;
      // Whatever goes wrong now, the call may have run, so no fault that allows a retry may escape.
      response = await this.#openStream(position, signal).catch(() => Promise.reject(lost));
      if (mediaTypeOf(response) !== EVENT_STREAM) throw lost;
    }
  }

  async #readStream({ body }: HttpResponse, position: StreamPosition, id?: RequestId): Promise<void> {
    let lingering: NodeJS.Timeout | undefined;
    await readEvents(body, this.maxBytes, position, ({ event = "message", data }) => {
      const answered = event === "message" && deliver(data, this.#events, id);
      // The server should end the stream now, which lets the socket be used again.
      if (id !== undefined && !this.#running.has(id)) lingering ??= setTimeout(() => body.destroy(), 1000).unref();
      return answered;
    }).catch((error: unknown) => {
      if (error instanceof Fault) throw error;
    });
    clearTimeout(lingering);
  }

  #openStream({ lastEventId }: StreamPosition, signal: RequestSignal): Promise<HttpResponse> {
    const headers = {
      accept: EVENT_STREAM,
      ...this.#sessionHeaders,
      ...(lastEventId && { "last-event-id": lastEventId }),
    };
    return this.#client.send({ method: "GET", headers, signal });
  }

  async #keepListening(opened: () => void): Promise<void> {
    const { signal } = this.#closing;
    const position: StreamPosition = {};
    try {
      for (let wasOpen = false, shortLived = 0; ; wasOpen = true) {
        const response = await this.#openStream(position, signal);
        if (response.statusCode !== 200 || mediaTypeOf(response) !== EVENT_STREAM) {
          await response.body.dump();
          // A server need not offer this stream. One that stops offering it has lost the session.
          if (wasOpen)
            throw new Fault("session-lost", `It refused to reopen its stream (HTTP ${response.statusCode}).`);
          return;
        }
        this.isListening = true;
        opened();
        const openedAt = Date.now();
        await this.#readStream(response, position);
        shortLived = Date.now() - openedAt < 1000 ? shortLived + 1 : 1;
        await sleep(Math.max(position.retryMs ?? 0, backoffMs(shortLived, 250, 30_000)), undefined, { signal });
      }
    } catch (error) {
      this.isListening = false;
      if (!signal.aborted) this.#events.stale(networkFault(this.#client.url, error));
    }
  }
}
