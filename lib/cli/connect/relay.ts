import { setTimeout as sleep } from "node:timers/promises";
import { hasEnvelope } from "@/lib/endpoint/modern/envelope";
import { CHANGE_TOPICS, listChangedMethod } from "@/lib/protocol/catalog";
import { ErrorCode, failure } from "@/lib/protocol/errors";
import { objectOf, stringOf } from "@/lib/protocol/json";
import { isRequest, isResponse, notification, responseTo } from "@/lib/protocol/messages";
import type { Message, RequestId, RpcRequest, RpcResponse } from "@/lib/protocol/messages";
import { mirroredHeaders } from "@/lib/protocol/mirrored-headers";
import { META, metaOf } from "@/lib/protocol/revisions";

import { newId } from "@/lib/store/tokens";
import { HttpChannel } from "@/lib/upstream/channels/http-channel";
import type { HttpClient } from "@/lib/upstream/channels/http-client";
import { Fault } from "@/lib/upstream/fault";
import { backoffMs, within } from "@/lib/upstream/waiting";
import { ClientMemory } from "./client-memory";

type Answer = RpcResponse | Fault;

/** How long a request waits for the gateway to come back. Clients commonly give up at 60 s. */
const PATIENCE_MS = 30_000;
/** Requests that change nothing, and so may be sent again even if they might have arrived. */
const REPEATABLE = /^(initialize|server\/discover|ping|subscriptions\/listen|.*\/list)$/;
const ACKNOWLEDGED = "notifications/subscriptions/acknowledged";

/** Relays a stdio client to a route, and hides a restart of the gateway from it. A call is never sent twice. */
export class Relay {
  readonly #memory = new ClientMemory();
  readonly #waiting = new Map<RequestId, (answer: Answer) => void>();
  readonly #open = new Map<RequestId, { request: RpcRequest; done?: Promise<void>; isAcknowledged?: boolean }>();
  #channel: HttpChannel;
  /** Keeps messages behind the handshake, or behind its repetition. */
  #handshake: Promise<unknown> = Promise.resolve();
  #renewing: Promise<void> | undefined;
  readonly #relistening = new WeakSet<HttpChannel>();

  constructor(
    private readonly client: HttpClient,
    private readonly maxBytes: number,
    private readonly write: (message: Message) => void,
    private readonly report: (text: string) => void,
  ) {
    this.#channel = this.#newChannel();
  }

  /** Whether the client is waiting for an answer. */
  get isAwaited(): boolean {
    return [...this.#open.values()].some(({ isAcknowledged }) => !isAcknowledged);
  }

  take(message: Message): void {
    if (isRequest(message)) {
      const entry: { request: RpcRequest; done?: Promise<void> } = { request: message };
      this.#open.set(message.id, entry);
      entry.done = this.#handshake.then(() => this.#serve(message));
      if (message.method === "initialize") this.#handshake = entry.done;
    } else if (!isResponse(message) && message.method === "notifications/cancelled") {
      this.#cancel(message.params?.requestId as RequestId, message);
    } else {
      void this.#handshake.then(() => this.#channel.send(message));
    }
  }

  /** Waits for the answers that are still due. */
  async settle(): Promise<void> {
    const due = [...this.#open.values()].filter(({ request }) => request.method !== "subscriptions/listen");
    await within(PATIENCE_MS + 5000, Promise.all(due.map(async ({ done }) => done)));
  }

  close(): Promise<void> {
    this.#open.clear();
    return this.#channel.close();
  }

  #newChannel(): HttpChannel {
    const channel: HttpChannel = new HttpChannel(this.client, this.maxBytes, {
      message: (message, cause) => {
        if (isResponse(message)) this.#waiting.get(message.id!)?.(message);
        else this.#pass(message, cause);
        return isResponse(message);
      },
      lost: (id, fault) => this.#waiting.get(id)?.(fault),
      stale: () => void this.#listenAgain(channel),
      ended: () => undefined,
      log: (_source, text) => this.report(text),
    });
    return channel;
  }

  #pass(message: Exclude<Message, RpcResponse>, cause: RequestId | undefined): void {
    const entry = message.method === ACKNOWLEDGED && cause !== undefined ? this.#open.get(cause) : undefined;
    if (!entry?.isAcknowledged) this.write(message);
    else {
      // The stream was opened anew. The client needs no second acknowledgement, but may have missed changes.
      const topics = CHANGE_TOPICS.filter((topic) => objectOf(message.params?.notifications)[`${topic}ListChanged`]);
      for (const topic of topics) this.write(notification(listChangedMethod(topic), { _meta: metaOf(message.params) }));
    }
    if (entry) entry.isAcknowledged = true;
  }

  #cancel(id: RequestId, message: Message): void {
    const request = this.#open.get(id)?.request;
    this.#open.delete(id);
    if (request && !hasEnvelope(request)) return void this.#channel.send(message);
    this.#channel.abandon(id);
    this.#waiting.get(id)?.(new Fault("ended", "Cancelled."));
  }

  #exchange(channel: HttpChannel, request: RpcRequest): Promise<Answer> {
    const { id, method, params = {} } = request;
    const revision = stringOf(metaOf(params)[META.revision]);
    const headers = revision
      ? { "mcp-protocol-version": revision, ...mirroredHeaders(method, params, this.#memory.toolOf(request)) }
      : {};
    return new Promise<Answer>((resolve) => {
      this.#waiting.set(id, resolve);
      void channel.send(request, headers);
    }).finally(() => this.#waiting.delete(id));
  }

  async #serve(request: RpcRequest): Promise<void> {
    const { id, method } = request;
    const isListen = method === "subscriptions/listen";
    const deadline = isListen ? Infinity : Date.now() + PATIENCE_MS;
    for (let attempt = 1; this.#open.has(id); attempt++) {
      await this.#renewing;
      const channel = this.#channel;
      const answer = await this.#exchange(channel, request);
      if (!this.#open.has(id)) return;
      const isPassing =
        answer instanceof Fault
          ? answer.notRun || (REPEATABLE.test(method) && answer.kind !== "auth" && (answer.status ?? 500) >= 500)
          : answer.error?.code === ErrorCode.shuttingDown || (isListen && !answer.error);
      if (!isPassing || Date.now() > deadline) return this.#answer(channel, request, answer);
      if (attempt === 1 && answer instanceof Fault) this.report(`Trying again. ${answer.message}`);
      if (answer instanceof Fault && answer.kind === "session-lost") await this.#renew(channel);
      await sleep(backoffMs(attempt, 50, 1000));
    }
  }

  async #answer(channel: HttpChannel, request: RpcRequest, answer: Answer): Promise<void> {
    this.#open.delete(request.id);
    if (answer instanceof Fault) {
      const isAuth = answer.kind === "auth";
      const message = isAuth
        ? answer.status
          ? `The route refused the request (HTTP ${answer.status}). Check FLEET_KEY, or your access.`
          : `The sign-in failed. ${answer.message}`
        : `MCP Fleet failed. ${answer.message}`;
      this.report(message);
      return this.write(
        responseTo(request.id, failure(isAuth ? ErrorCode.unauthorized : ErrorCode.serverUnavailable, message)),
      );
    }
    this.#memory.learn(request, answer);
    if (request.method === "initialize" && answer.result) await this.#startSession(channel, answer);
    this.write(answer);
  }

  async #startSession(channel: HttpChannel, { result }: RpcResponse): Promise<void> {
    channel.startSession(String(result?.protocolVersion));
    await channel.listen();
  }

  async #listenAgain(channel: HttpChannel): Promise<void> {
    if (this.#relistening.has(channel)) return;
    this.#relistening.add(channel);
    for (let attempt = 1; channel === this.#channel && !channel.isListening; attempt++) {
      await sleep(backoffMs(attempt, 250, 2000));
      const answer = await this.#exchange(channel, { jsonrpc: "2.0", id: newId(), method: "ping" });
      if (answer instanceof Fault && answer.kind === "auth") break;
      if (answer instanceof Fault && answer.kind === "session-lost") await this.#renew(channel);
      else if (!(answer instanceof Fault) && answer.result) await channel.listen();
    }
    this.#relistening.delete(channel);
  }

  /** Replaces a session that the gateway no longer knows. */
  #renew(lost: HttpChannel): Promise<void> {
    const renew = async (initialize: RpcRequest): Promise<void> => {
      const channel = this.#newChannel();
      const answer = await this.#exchange(channel, { ...initialize, id: newId() });
      if (answer instanceof Fault || !answer.result) return;
      this.#channel = channel;
      await this.#startSession(channel, answer);
      await channel.send(notification("notifications/initialized"));
      for (const request of this.#memory.standingRequests) await this.#exchange(channel, { ...request, id: newId() });
      const offered = objectOf(answer.result.capabilities);
      for (const topic of CHANGE_TOPICS) if (offered[topic]) this.write(notification(listChangedMethod(topic)));
    };
    const { initialize } = this.#memory;
    if (lost !== this.#channel || !initialize) return Promise.resolve();
    return (this.#renewing ??= renew(initialize).finally(() => (this.#renewing = undefined)));
  }
}
