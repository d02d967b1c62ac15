import type { Cancellation } from "@/lib/protocol/cancellation";
import type { Greeting, Lists } from "@/lib/protocol/catalog";
import type { CallContext } from "@/lib/protocol/exchange";
import type { JsonObject } from "@/lib/protocol/json";
import type { Outcome } from "@/lib/protocol/messages";
import type { Log } from "../channels/channel";
import type { Fault } from "../fault";

export interface LinkRequest {
  method: string;
  params: JsonObject;
  /** The definition of the tool being called, for the headers that mirror its arguments. */
  tool?: JsonObject;
}

/** `call` is the client's request that caused the message, where that is known. */
export interface LinkEvents {
  notification(method: string, params: JsonObject | undefined, call: CallContext | "ambiguous" | undefined): void;
  question(
    method: string,
    params: JsonObject,
    withdrawn: Cancellation,
    call: CallContext | undefined,
  ): Promise<Outcome>;
  /** The link takes no more requests. */
  ended(fault: Fault): void;
  log: Log;
}

/** Who the server is told that it is talking to. */
export interface Introduction {
  clientInfo: JsonObject;
  capabilities: JsonObject;
}

export interface Listing {
  lists: Lists;
  /** Sorted and without repeats, so that two readings can be compared. */
  reaches: string[];
}

/** An open connection to a server, with its era hidden. Methods reject with a Fault when no answer comes. */
export interface Link {
  readonly greeting: Greeting;
  readonly pid: number | undefined;
  /** Set where the lists are at hand and known to be valid, so that nothing has to be asked. */
  readonly listing?: Listing;
  /** Without a context, the request is the gateway's own. */
  request(request: LinkRequest, context?: CallContext): Promise<Outcome>;
  notify(method: string, params?: JsonObject): void;
  ping(): Promise<unknown>;
  /** Starts the flow of list changes and resource updates. */
  listen(): Promise<void>;
  subscribe(uri: string): Promise<Outcome>;
  unsubscribe(uri: string): Promise<Outcome>;
  /** Closes once the running requests have ended. */
  retire(): void;
  close(reason?: Fault): Promise<void>;
}
