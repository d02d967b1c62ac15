import type { ServerResponse } from "node:http";
import { CANCELLED, ErrorCode } from "@/lib/protocol/errors";
import { objectOf } from "@/lib/protocol/json";
import { responseTo, type Message, type RpcResponse } from "@/lib/protocol/messages";
import type { MessageStream, Reply } from "../reply";
import { isGone, type Outbox } from "./outbox";
import { Rejection } from "./rejection";

export interface Accepted {
  json: boolean;
  stream: boolean;
}

interface PostReplyOptions {
  accepted: Accepted;
  /** A call that is silent for this long gets its stream anyway, for the keep-alives. */
  streamAfterMs: number;
  openStream: () => MessageStream;
  /** The number of requests, if they came as a batch. */
  batchSize?: number;
}

export function readAccept(accept = "*/*"): Accepted {
  const any = accept.includes("*/*");
  const accepted = {
    json: any || accept.includes("application/"),
    stream: any || accept.includes("text/event-stream"),
  };
  if (accepted.json || accepted.stream) return accepted;
  throw new Rejection(406, ErrorCode.invalidRequest, "Accept must list application/json and text/event-stream.");
}

/** The answer to a POST: plain JSON, which is cheaper for both sides, until there is reason to stream. */
export class PostReply implements Reply {
  readonly #timer: NodeJS.Timeout | undefined;
  readonly #answers: RpcResponse[] = [];
  #stream: MessageStream | undefined;
  #unanswered: number;

  constructor(
    private readonly response: ServerResponse,
    private readonly outbox: Outbox,
    private readonly options: PostReplyOptions,
  ) {
    this.#unanswered = options.batchSize ?? 1;
    this.#timer = options.accepted.stream ? setTimeout(() => this.#openStream(), options.streamAfterMs) : undefined;
  }

  send(message: Message): boolean {
    const stream = this.#unanswered > 0 ? this.#openStream() : undefined;
    stream?.send(message);
    return stream !== undefined;
  }

  finish(answer: RpcResponse | undefined, status = 200): void {
    if (answer && this.#stream) this.#stream.send(answer);
    else if (answer) this.#answers.push(answer);
    if (--this.#unanswered > 0) return;

    clearTimeout(this.#timer);
    const { accepted, batchSize } = this.options;
    const fitsJson = status !== 200 || (accepted.json && this.#answers.length > 0);
    const stream = this.#stream ?? (fitsJson ? undefined : this.#openStream());
    if (stream) return stream.end();
    // The status stays 200: several clients take a 429 for a broken server, and drop the session.
    const wait = answer?.error?.code === ErrorCode.limitExceeded && objectOf(answer.error.data).retryAfterSeconds;
    if (Number.isInteger(wait) && !this.response.headersSent) this.response.setHeader("retry-after", String(wait));
    this.outbox.sendJson(
      this.response,
      status,
      batchSize ? this.#answers : (this.#answers[0] ?? responseTo(null, CANCELLED)),
    );
  }

  isAttended(): boolean {
    return this.#stream?.hasReader ?? !isGone(this.response);
  }

  onDisconnect(listener: () => void): void {
    if (this.response.destroyed) listener();
    else this.response.once("close", () => this.#unanswered > 0 && listener());
  }

  #openStream(): MessageStream | undefined {
    if (this.#stream || !this.options.accepted.stream || isGone(this.response)) return this.#stream;
    const stream = (this.#stream = this.options.openStream());
    for (const answer of this.#answers.splice(0)) stream.send(answer);
    return stream;
  }
}
