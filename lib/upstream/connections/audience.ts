import { setTimeout as sleep } from "node:timers/promises";
import type { Cancellation } from "@/lib/protocol/cancellation";
import { missingCapability } from "@/lib/protocol/capabilities";
import { ErrorCode, failure, methodNotFound } from "@/lib/protocol/errors";
import type { CallContext, Peer } from "@/lib/protocol/exchange";
import type { JsonObject } from "@/lib/protocol/json";
import type { Outcome } from "@/lib/protocol/messages";
import { within } from "../waiting";

const NOBODY = failure(ErrorCode.clientUnavailable, "There is no client to put this request to.");
const ANSWER_WAIT_MS = 5000;
const APPLY_ROOTS_MS = 50;

/** The sessions that use one connection, and which of them may get what the server sends unasked. */
export class Audience {
  /** The session whose roots the server holds. */
  rootsFrom: Peer | undefined;
  readonly #peers = new Set<Peer>();
  readonly #openQuestions = new Set<Promise<unknown>>();
  #latest: Peer | undefined;
  #host: CallContext | undefined;
  #onQuestion: (() => void) | undefined;

  constructor(
    private readonly isShared: boolean,
    private readonly forwardRoots: boolean,
  ) {}

  add(peer: Peer): void {
    this.#latest = peer;
    this.#peers.add(peer);
  }

  has(peer: Peer): boolean {
    return this.#peers.has(peer);
  }

  remove(peer: Peer): void {
    this.#peers.delete(peer);
    if (this.#latest === peer) this.#latest = [...this.#peers].at(-1);
  }

  /** Says whether anybody could be told. */
  notify(method: string, params: JsonObject | undefined): boolean {
    const peers = this.#reachable();
    for (const peer of peers) peer.notify(method, params);
    return peers.length > 0;
  }

  ask(method: string, params: JsonObject, withdrawn: Cancellation, call: CallContext | undefined): Promise<Outcome> {
    const context = call ?? this.#host;
    const peer = context?.peer ?? this.#reachable().find((one) => one === this.#latest);
    const recipient = context ?? peer;
    if (method === "roots/list" && !this.forwardRoots) return Promise.resolve(methodNotFound(method));
    if (!recipient) return Promise.resolve(NOBODY);
    const missing = missingCapability(recipient.profile.declared, method, params);
    if (missing) {
      const message = `The client did not declare the capability for ${method}.`;
      return Promise.resolve(failure(ErrorCode.methodNotFound, message, { requiredCapabilities: missing }));
    }

    if (method === "roots/list") this.rootsFrom = peer;
    const answer = recipient.ask(method, params, withdrawn);
    if (!call) {
      this.#openQuestions.add(answer);
      void answer.then(() => this.#openQuestions.delete(answer));
      this.#onQuestion?.();
    }
    return answer;
  }

  /**
   * Lets a call that is not yet sent take the questions that `prepare` provokes, and waits for the answers.
   * On a direct connection, a server has long had the client's roots by the time of the first call.
   */
  async host<Result>(
    context: CallContext | undefined,
    prepare: (asked: Promise<void>) => Promise<Result>,
  ): Promise<Result> {
    if (this.isShared || !context) return prepare(Promise.resolve());
    const before = this.rootsFrom;
    this.#host = context;
    try {
      const result = await prepare(new Promise((resolve) => (this.#onQuestion = resolve)));
      await within(ANSWER_WAIT_MS, Promise.all(this.#openQuestions));
      if (this.rootsFrom !== before) await sleep(APPLY_ROOTS_MS);
      return result;
    } finally {
      if (this.#host === context) this.#host = undefined;
    }
  }

  /** Without a call to go by, only a connection with one owner has somebody to send to. */
  #reachable(): Peer[] {
    if (this.isShared) return [];
    return this.#latest?.caller.kind === "anonymous" && this.#peers.size > 1 ? [] : [...this.#peers];
  }
}
