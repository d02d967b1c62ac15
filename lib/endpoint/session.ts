import type { SessionView } from "@/lib/contracts/activity";
import { LIMITS } from "@/lib/contracts/limits";
import type { Cancellation } from "@/lib/protocol/cancellation";
import { profileOf, type ClientProfile } from "@/lib/protocol/capabilities";
import { ErrorCode, failure } from "@/lib/protocol/errors";
import { personOf, type Caller, type Peer } from "@/lib/protocol/exchange";
import { InFlight } from "@/lib/protocol/in-flight";
import { stringOf, type JsonObject } from "@/lib/protocol/json";
import type { Outcome } from "@/lib/protocol/messages";
import { CALL_METHODS } from "@/lib/protocol/revisions";

export const TOO_MANY_CALLS = failure(
  ErrorCode.limitExceeded,
  `A session may run at most ${LIMITS.callsPerSession} requests at once.`,
);

/** The reason for a cancellation that the client asked for, which gets no answer. */
export const BY_CLIENT = "cancelled by the client";

const NO_CAPABILITIES = profileOf({});
const NO_EVENTS: SessionView["events"] = [];

/** What the sessions of both eras share. */
export abstract class Session implements Peer {
  clientInfo: JsonObject = {};
  profile: ClientProfile = NO_CAPABILITIES;
  startedAt = Date.now();
  lastSeenAt = Date.now();
  calls = 0;
  #events = NO_EVENTS;
  /** The requests that are running. */
  readonly running = new InFlight<Cancellation>();
  abstract readonly revision: string;
  abstract readonly listening: boolean;
  /** Whether the session is saved, so that it outlives a restart. */
  abstract readonly isDurable: boolean;

  constructor(
    readonly id: string,
    readonly routeId: string,
    public caller: Caller,
    readonly transport: SessionView["transport"],
  ) {}

  abstract notify(method: string, params?: JsonObject): void;
  abstract ask(method: string, params: JsonObject, withdrawn: Cancellation): Promise<Outcome>;

  get isBusy(): boolean {
    return this.listening || this.running.size > 0;
  }

  /** Counts a request for the session's figures. Lists and pings are not calls. */
  noteRequest(method: string): void {
    this.lastSeenAt = Date.now();
    if (CALL_METHODS.has(method)) this.calls++;
  }

  note(text: string): void {
    this.#events = [...this.#events, { time: new Date().toISOString(), text }].slice(-LIMITS.sessionEvents);
  }

  close(reason: string): void {
    for (const cancellation of this.running.values()) cancellation.cancel(reason);
  }

  describe(route: string): SessionView {
    const { id, revision, transport, listening, calls, caller, clientInfo } = this;
    return {
      id,
      route,
      caller: { id: caller.id, name: caller.name },
      user: personOf(caller),
      client: { name: stringOf(clientInfo.name) ?? "unknown", version: stringOf(clientInfo.version) ?? "" },
      revision,
      transport,
      listening,
      calls,
      events: this.#events,
      startedAt: new Date(this.startedAt).toISOString(),
      lastSeenAt: new Date(this.lastSeenAt).toISOString(),
    };
  }
}
