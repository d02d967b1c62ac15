import type { Greeting } from "@/lib/protocol/catalog";
import { CANCELLED, ErrorCode, failure, methodNotFound } from "@/lib/protocol/errors";
import type { CallContext, Caller } from "@/lib/protocol/exchange";
import { isObject, stringOf, type JsonObject } from "@/lib/protocol/json";
import type { Outcome } from "@/lib/protocol/messages";
import { LATEST_LEGACY_REVISION, metaOf } from "@/lib/protocol/revisions";
import { endsWith, type Carried } from "@/lib/protocol/trace";
import { Fault, faultOf, mayHaveRun } from "../fault";
import type { Link, LinkEvents, LinkRequest, Listing } from "./link";

export interface LocalCall {
  caller: Caller;
  signal: AbortSignal;
  /** The headers that carry the trace on, while tracing is on. */
  trace?: Carried;
  progress: (progress: number, total?: number, message?: string) => void;
}

/** Tools that the gateway runs itself: a plugin's, or the operations of an OpenAPI description. */
export interface ToolSource {
  readonly serverInfo: JsonObject;
  /** The same object for as long as nothing changes. */
  listing(): Listing;
  /** Undefined if there is no such tool. */
  call(name: string, args: JsonObject, call: LocalCall): Promise<JsonObject> | undefined;
  /** Gives the function that stops listening. */
  onChange?(listener: () => void): () => void;
}

/** Makes a `ToolSource` look like any other server. Nothing is serialized, and each call knows its caller. */
export class LocalLink implements Link {
  readonly greeting: Greeting;
  readonly pid = undefined;
  readonly #running = new Set<(fault: Fault) => void>();
  #stopListening: (() => void) | undefined;

  constructor(
    private readonly source: ToolSource,
    private readonly events: LinkEvents,
    private readonly timeoutMs: number,
  ) {
    const capabilities = { tools: { listChanged: true } };
    this.greeting = {
      transport: "local",
      era: "legacy",
      revision: LATEST_LEGACY_REVISION,
      serverInfo: source.serverInfo,
      capabilities,
    };
  }

  get listing(): Listing {
    return this.source.listing();
  }

  request({ method, params }: LinkRequest, context?: CallContext): Promise<Outcome> {
    if (method !== "tools/call" || !context) return Promise.resolve(methodNotFound(method));
    const args = params.arguments ?? {};
    if (!isObject(args)) return Promise.resolve(failure(ErrorCode.invalidParams, '"arguments" must be an object.'));
    if (context.cancellation.cancelled) return Promise.resolve(CANCELLED);
    const hop = context.trace?.beginHop(method, "local");
    const calling = this.#call(stringOf(params.name) ?? "", args, metaOf(params).progressToken, context, hop?.carried);
    return hop ? endsWith(hop, calling) : calling;
  }

  notify(): void {}

  ping(): Promise<unknown> {
    return Promise.resolve();
  }

  listen(): Promise<void> {
    this.#stopListening = this.source.onChange?.(() =>
      this.events.notification("notifications/tools/list_changed", undefined, undefined),
    );
    return Promise.resolve();
  }

  subscribe(): Promise<Outcome> {
    return Promise.resolve(methodNotFound("resources/subscribe"));
  }

  unsubscribe(): Promise<Outcome> {
    return this.subscribe();
  }

  retire(): void {
    this.#stopListening?.();
  }

  close(reason = new Fault("ended", "The connection was closed.")): Promise<void> {
    this.retire();
    for (const abort of this.#running) abort(mayHaveRun(reason));
    return Promise.resolve();
  }

  #call(
    name: string,
    args: JsonObject,
    progressToken: unknown,
    context: CallContext,
    trace?: Carried,
  ): Promise<Outcome> {
    return new Promise((resolve, reject) => {
      const controller = new AbortController();
      const end = (): void => {
        clearTimeout(timer);
        this.#running.delete(abort);
      };
      const abort = (fault: Fault): void => {
        if (!this.#running.has(abort)) return;
        end();
        controller.abort(new DOMException(fault.message, "AbortError"));
        if (context.cancellation.cancelled) resolve(CANCELLED);
        else reject(fault);
      };
      const timer = setTimeout(
        () => abort(new Fault("timeout", `It did not answer tools/call within ${this.timeoutMs} ms.`)),
        this.timeoutMs,
      );
      const progress: LocalCall["progress"] = (done, total, message) => {
        if (!this.#running.has(abort)) return;
        timer.refresh();
        if (progressToken !== undefined)
          context.notify("notifications/progress", { progressToken, progress: done, total, message });
      };
      this.#running.add(abort);
      context.cancellation.onCancel((reason) => abort(new Fault("ended", reason)));
      const calling = this.source.call(name, args, {
        caller: context.peer.caller,
        signal: controller.signal,
        progress,
        trace,
      });
      const outcome =
        calling?.then((result) => ({ result })) ??
        Promise.resolve(failure(ErrorCode.invalidParams, `Unknown tool: ${name}`));
      void outcome.then(resolve, (error: unknown) => reject(faultOf(error))).finally(end);
    });
  }
}
