import { EventEmitter } from "node:events";

/** The cheaper of the two kinds of signal that undici takes. An AbortSignal costs several microseconds a request. */
export class RequestAbort extends EventEmitter {
  aborted = false;

  abort(): void {
    this.aborted = true;
    this.emit("abort");
  }
}

export type RequestSignal = AbortSignal | RequestAbort;
