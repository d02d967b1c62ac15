import { setMaxListeners } from "node:events";
import { stringifyJson } from "@/lib/protocol/json";
import { isRequest, type Message } from "@/lib/protocol/messages";

import { Fault } from "../fault";
import { deliver, type Channel, type ChannelEvents } from "./channel";
import { type HttpClient, mediaTypeOf, networkFault, readText, statusFault, WRONG_URL_ADVICE } from "./http-client";
import { readEvents } from "./read-events";

/** The HTTP+SSE transport of 2024-11-05: one stream down, and a POST for each message up. */
export class SseChannel implements Channel {
  readonly transport = "sse";
  readonly #client: HttpClient;
  readonly #closing = new AbortController();
  readonly #endpoint: Promise<URL>;

  constructor(
    client: HttpClient,
    private readonly maxBytes: number,
    private readonly events: ChannelEvents,
  ) {
    this.#client = client;
    setMaxListeners(0, this.#closing.signal);
    this.#endpoint = new Promise((announce) => {
      this.#read(announce).catch((error: unknown) => {
        if (this.#closing.signal.aborted) return;
        this.#closing.abort();
        events.ended(networkFault(this.#client.url, error));
      });
    });
  }

  async send(message: Message, given?: Record<string, string>): Promise<void> {
    // A request has its server's time limit; nothing else would end the wait for any other message.
    const signal = isRequest(message) ? this.#closing.signal : AbortSignal.timeout(30_000);
    try {
      const [url, body] = [await this.#endpoint, stringifyJson(message)];
      const headers = { "content-type": "application/json", ...given };
      const response = await this.#client.send({ method: "POST", url, headers, body, signal });
      const text = await readText(response, this.maxBytes);
      if (response.statusCode === 404)
        throw new Fault("session-lost", "It no longer knows our session.", { notRun: true });
      if (response.statusCode >= 300) throw statusFault(response, text);
    } catch (error) {
      if (isRequest(message) && !signal.aborted) this.events.lost(message.id, networkFault(this.#client.url, error));
    }
  }

  close(): Promise<void> {
    this.#closing.abort();
    return Promise.resolve();
  }

  async #read(announce: (endpoint: URL) => void): Promise<never> {
    const { signal } = this.#closing;
    const response = await this.#client.send({ method: "GET", headers: { accept: "text/event-stream" }, signal });
    if (response.statusCode !== 200) throw statusFault(response, await readText(response, this.maxBytes));
    if (mediaTypeOf(response) !== "text/event-stream") {
      throw new Fault("nonsense", `It answered with ${mediaTypeOf(response)}, not an event stream.`, {
        detail: WRONG_URL_ADVICE,
      });
    }

    const { url } = this.#client;
    await readEvents(response.body, this.maxBytes, {}, ({ event = "message", data }) => {
      if (event !== "endpoint") return event === "message" && deliver(data, this.events);
      const endpoint = URL.parse(data, url.href);
      if (endpoint?.origin === url.origin) announce(endpoint);
      else response.body.destroy(new Fault("nonsense", "It named a message endpoint outside its own origin."));
      return false;
    });
    throw new Fault("ended", "It closed its event stream.");
  }
}
