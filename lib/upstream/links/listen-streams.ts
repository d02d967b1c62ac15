import { setTimeout as sleep } from "node:timers/promises";
import PQueue from "p-queue";
import { Cancellation } from "@/lib/protocol/cancellation";
import { CHANGE_TOPICS, listChangedMethod } from "@/lib/protocol/catalog";
import { ErrorCode, failure } from "@/lib/protocol/errors";
import { listOf, objectOf, type JsonObject } from "@/lib/protocol/json";
import type { Outcome } from "@/lib/protocol/messages";
import { META, withoutMeta } from "@/lib/protocol/revisions";
import { faultOf } from "../fault";
import { backoffMs, within } from "../waiting";
import type { Rpc } from "./rpc";

type Listen = (filter: JsonObject, cancellation: Cancellation) => Promise<Outcome>;

const ACKNOWLEDGEMENT_MS = 5000;

/**
 * Keeps `subscriptions/listen` requests open toward a 2026-07-28 server: one for list changes, and one for each
 * resource, because a filter cannot be edited and swapping streams would lose or repeat updates.
 */
export class ListenStreams {
  readonly #open = new Map<string, Cancellation>();
  // One at a time, so that an acknowledgement can only belong to the request being opened.
  readonly #opening = new PQueue({ concurrency: 1 });
  #acknowledge: ((outcome: Outcome) => void) | undefined;
  #closed = false;

  constructor(
    private readonly rpc: Rpc,
    private readonly listen: Listen,
  ) {
    const { events } = rpc;
    rpc.events = {
      ...events,
      notification: (method, params, call) => {
        if (method === "notifications/subscriptions/acknowledged") this.#acknowledge?.({ result: objectOf(params) });
        else events.notification(method, params && withoutMeta(params, [META.subscriptionId]), call);
      },
    };
  }

  async followLists(capabilities: JsonObject): Promise<void> {
    const topics = CHANGE_TOPICS.filter((topic) => objectOf(capabilities[topic]).listChanged);
    const filter = Object.fromEntries(topics.map((topic) => [`${topic}ListChanged`, true]));
    const catchUp = (): void =>
      topics.forEach((topic) => this.rpc.events.notification(listChangedMethod(topic), undefined, undefined));
    if (topics.length > 0) await within(500, this.#keepOpen("lists", filter, catchUp));
  }

  async subscribe(uri: string): Promise<Outcome> {
    const { result, error } = await this.#keepOpen(`resource ${uri}`, { resourceSubscriptions: [uri] });
    if (listOf(objectOf(result?.notifications).resourceSubscriptions).includes(uri)) return { result: {} };
    await this.unsubscribe(uri);
    return error ? { error } : failure(ErrorCode.invalidParams, `The server does not report changes of ${uri}.`);
  }

  unsubscribe(uri: string): Promise<Outcome> {
    this.#open.get(`resource ${uri}`)?.cancel("unsubscribed");
    this.#open.delete(`resource ${uri}`);
    return Promise.resolve({ result: {} });
  }

  close(): void {
    this.#closed = true;
    for (const stream of this.#open.values()) stream.cancel("closing");
  }

  /** Resolves with the first acknowledgement, and from then on reopens the stream whenever it ends. */
  async #keepOpen(name: string, filter: JsonObject, onReopened?: () => void): Promise<Outcome> {
    const cancellation = new Cancellation();
    this.#open.get(name)?.cancel("replaced");
    this.#open.set(name, cancellation);
    if (this.#closed) cancellation.cancel("closing");
    const first = await this.#openOnce(filter, cancellation);

    const reopen = async (): Promise<void> => {
      for (let stream = first, shortLived = 0; stream.acknowledged.result;) {
        const openedAt = Date.now();
        await stream.ended;
        shortLived = Date.now() - openedAt < 1000 ? shortLived + 1 : 1;
        await sleep(backoffMs(shortLived, 250, 30_000), undefined, { ref: false });
        if (cancellation.cancelled) return;
        stream = await this.#openOnce(filter, cancellation);
        if (stream.acknowledged.error) throw new Error(`Listening failed: ${stream.acknowledged.error.message}`);
        onReopened?.();
      }
    };
    reopen().catch((error: unknown) => cancellation.cancelled || this.rpc.events.ended(faultOf(error)));
    return first.acknowledged;
  }

  #openOnce(
    filter: JsonObject,
    cancellation: Cancellation,
  ): Promise<{ acknowledged: Outcome; ended: Promise<unknown> }> {
    const open = async (): Promise<{ acknowledged: Outcome; ended: Promise<unknown> }> => {
      const acknowledgement = new Promise<Outcome>((resolve) => (this.#acknowledge = resolve));
      const ended = this.listen(filter, cancellation).catch((error: unknown) =>
        failure(ErrorCode.serverUnavailable, faultOf(error).message),
      );
      const acknowledged = await within(ACKNOWLEDGEMENT_MS, Promise.race([acknowledgement, ended]));
      return {
        acknowledged: acknowledged ?? failure(ErrorCode.timeout, "The server did not confirm the subscription."),
        ended,
      };
    };
    return this.#opening.add(open, { throwOnTimeout: true });
  }
}
