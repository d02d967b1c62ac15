import { LIMITS } from "@/lib/contracts/limits";
import { canonicalJson, type JsonObject } from "@/lib/protocol/json";
import { hashToken, newToken } from "@/lib/store/tokens";
import type { Vault } from "@/lib/store/vault";
import type { ModernCall } from "./modern-call";
import type { ModernSession } from "./modern-session";

interface Parked {
  call: ModernCall;
  timer: NodeJS.Timeout;
}

function subjectOf(method: string, { name, uri, arguments: given }: JsonObject): string {
  return canonicalJson([method, name, uri, given ?? {}]);
}

/** The calls that wait for a client's retry. A handle works once, for one caller and one request, until it expires. */
export class ParkedCalls {
  readonly #parked = new Map<string, Parked>();
  readonly #installation: string;

  constructor(
    vault: Vault,
    private readonly timeoutMs: number,
  ) {
    this.#installation = vault.derive("request-state").toString("hex");
  }

  /** Whether a route of ours issued it. Any other state is a server's own, and passes through. */
  isOurs(routeId: string, requestState: unknown): requestState is string {
    return typeof requestState === "string" && requestState.startsWith(this.#prefixOf(routeId));
  }

  park(call: ModernCall): string | undefined {
    const { caller, routeId } = call.peer;
    const ofCaller = [...this.#parked.values()].filter((one) => one.call.peer.caller.id === caller.id);
    if (this.#parked.size >= LIMITS.parkedCalls || ofCaller.length >= LIMITS.parkedCallsPerCaller) return undefined;

    const handle = this.#prefixOf(routeId) + newToken();
    const timer = setTimeout(() => {
      this.#parked.delete(handle);
      call.cancellation.cancel("The client did not answer in time.");
    }, this.timeoutMs).unref();
    this.#parked.set(handle, { call, timer });
    return handle;
  }

  claim(handle: string, session: ModernSession, method: string, params: JsonObject): ModernCall | undefined {
    const { call, timer } = this.#parked.get(handle) ?? {};
    if (call?.peer.caller.id !== session.caller.id) return undefined;
    if (subjectOf(call.method, call.params) !== subjectOf(method, params)) return undefined;
    clearTimeout(timer);
    this.#parked.delete(handle);
    return call;
  }

  /** The same after a restart, so that a stale handle is refused and not taken for a server's state. */
  #prefixOf(routeId: string): string {
    return `fleet.${hashToken(this.#installation + routeId).slice(0, 12)}.`;
  }
}
