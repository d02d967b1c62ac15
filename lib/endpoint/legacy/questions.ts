import type { Cancellation } from "@/lib/protocol/cancellation";
import { CANCELLED, ErrorCode, failure } from "@/lib/protocol/errors";
import type { JsonObject } from "@/lib/protocol/json";
import {
  notification,
  outcomeOf,
  type Message,
  type Outcome,
  type RequestId,
  type RpcResponse,
} from "@/lib/protocol/messages";
import { newId } from "@/lib/store/tokens";

/** The requests that servers have put to one client, under ids that no earlier run of the gateway has used. */
export class Questions {
  readonly #open = new Map<RequestId, (outcome: Outcome) => void>();

  constructor(private readonly timeoutMs: number) {}

  ask(method: string, params: JsonObject, withdrawn: Cancellation, send: (message: Message) => void): Promise<Outcome> {
    return new Promise((resolve) => {
      const id = newId();
      const withdraw = (reason: string, outcome: Outcome): void => {
        if (this.#open.has(id)) send(notification("notifications/cancelled", { requestId: id, reason }));
        this.#open.get(id)?.(outcome);
      };
      const late = failure(ErrorCode.timeout, `The client did not answer ${method} within ${this.timeoutMs} ms.`);
      const timer = setTimeout(() => withdraw("timed out", late), this.timeoutMs).unref();
      this.#open.set(id, (outcome) => {
        clearTimeout(timer);
        this.#open.delete(id);
        resolve(outcome);
      });
      send({ jsonrpc: "2.0", id, method, params });
      withdrawn.onCancel((reason) => withdraw(reason, CANCELLED));
    });
  }

  answer(response: RpcResponse): void {
    if (response.id != null) this.#open.get(response.id)?.(outcomeOf(response));
  }

  close(reason: string): void {
    for (const settle of this.#open.values()) settle(failure(ErrorCode.clientUnavailable, reason));
  }
}
