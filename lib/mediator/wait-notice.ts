import type { CallContext } from "@/lib/protocol/exchange";
import type { JsonObject } from "@/lib/protocol/json";
import { metaOf } from "@/lib/protocol/revisions";
import { withNotify } from "./call-context";

const PROGRESS = "notifications/progress";
const EVERY_MS = 5000;
/** Progress must rise with each notification, and the server's own has to fit above ours. */
const STEPS_IN_ONE = 1_000_000;

/** Tells a client why its call waits, which also keeps it from timing out. */
export class WaitNotice {
  readonly #token: unknown;
  #steps = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly context: CallContext,
    params: JsonObject,
  ) {
    this.#token = metaOf(params).progressToken;
  }

  start(message: string): void {
    if (this.#token === undefined) return;
    const tell = (): void =>
      this.context.notify(PROGRESS, { progressToken: this.#token, progress: this.#next(), message });
    tell();
    this.#timer = setInterval(tell, EVERY_MS);
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  /** The context for the rest of the call, in which a server's progress of 0 does not go backwards. */
  onward(): CallContext {
    const { context } = this;
    if (this.#steps === 0) return context;
    return withNotify(context, (method, params) => {
      const isBehind = method === PROGRESS && Number(params?.progress) <= this.#steps / STEPS_IN_ONE;
      context.notify(method, isBehind ? { ...params, progress: this.#next() } : params);
    });
  }

  #next(): number {
    return ++this.#steps / STEPS_IN_ONE;
  }
}
