import type { AnsweredCall, Call, CallWatcher } from "@/lib/mediator/call";
import { statusOf } from "@/lib/mediator/call-status";
import { ErrorCode, failure } from "@/lib/protocol/errors";
import { objectOf, stringOf } from "@/lib/protocol/json";
import type { Outcome } from "@/lib/protocol/messages";
import { CALL_METHODS } from "@/lib/protocol/revisions";
import { toolError } from "@/lib/protocol/tool-results";
import type { Inventory } from "@/lib/inventory/inventory";
import { asPlugin } from "./blame";
import { inTime, type PluginHost } from "./plugin-host";
import { plainCopy } from "./plugin-tool";
import type { CallEvent } from "./public";
import { describeCaller, type RunningPlugin } from "./running-plugin";
import { thrownDetail, thrownMessage } from "./thrown";

function eventOf({ method, params, routeCatalog, notes, context }: Call): CallEvent {
  const { server, ownName } = notes.target!;
  const name = stringOf(params.name ?? params.uri) ?? "";
  return {
    method: method as CallEvent["method"],
    route: routeCatalog.route.slug || null,
    server: server.name,
    tool: ownName ?? name,
    name,
    arguments: notes.sentArguments ?? objectOf(params.arguments),
    caller: describeCaller(context.peer.caller),
  };
}

function refusal({ method }: Call, message: string): Outcome {
  return method === "tools/call" ? { result: toolError(message) } : failure(ErrorCode.forbidden, message);
}

/** Shows each call to the listeners of the plugins whose servers are enabled. */
export class CallListeners implements CallWatcher {
  #endWait = (): void => undefined;
  #starting: Promise<void> | undefined = new Promise((resolve) => (this.#endWait = resolve));

  constructor(
    private readonly host: PluginHost,
    private readonly inventory: Inventory,
  ) {}

  /** The port opens before the plugins have started, so until this, calls wait: none may get past a guard. */
  open(): void {
    this.#starting = undefined;
    this.#endWait();
  }

  before(call: Call): Promise<Outcome | undefined> | undefined {
    if (this.#starting) return this.#starting.then(() => this.before(call));
    const [missing] = this.host.missingGuards;
    if (missing && CALL_METHODS.has(call.method)) {
      const message = `The plugin "${missing.name}" guards calls, but ${missing.cause}. Calls are refused until an admin mends it, or disables its server.`;
      return Promise.resolve(refusal(call, message));
    }
    const plugins = this.#listeningTo("beforeCall", call);
    return plugins.length > 0 ? this.#ask(plugins, call) : undefined;
  }

  /** The answer does not wait for these. */
  after(call: AnsweredCall): void {
    const { outcome, durationMs } = call;
    for (const { file, listeners, server } of this.#listeningTo("afterCall", call)) {
      const event = plainCopy({ ...eventOf(call), ...outcome, status: statusOf(outcome), durationMs });
      Promise.resolve()
        .then(() => asPlugin(file, () => listeners.afterCall!(event, server)))
        .catch((error: unknown) => server.log(`afterCall threw: ${thrownDetail(error)}`));
    }
  }

  /** A listener that does not answer refuses, since it may be a guard. */
  async #ask(plugins: RunningPlugin[], call: Call): Promise<Outcome | undefined> {
    for (const { file, name, listeners, server } of plugins) {
      try {
        await inTime(
          file,
          "Its listener",
          () => listeners.beforeCall!(plainCopy(eventOf(call)), server),
          this.host.timeoutMs,
        );
      } catch (error) {
        return refusal(call, `The plugin "${name}" refused the call: ${thrownMessage(error)}`);
      }
    }
    return undefined;
  }

  #listeningTo(listener: "beforeCall" | "afterCall", { method, notes }: Call): RunningPlugin[] {
    if (this.host.running.size === 0 || !notes.target || !CALL_METHODS.has(method)) return [];
    const { serversByName } = this.inventory.snapshot;
    return [...this.host.running.values()].filter(
      ({ name, listeners }) => listeners[listener] && serversByName.get(name)?.enabled,
    );
  }
}
