import type { PlaygroundEvent, PlaygroundOutcome, PlaygroundRequest } from "@/lib/contracts/playground";
import { notFound } from "@/lib/contracts/problem";
import type { RouteCatalog } from "@/lib/mediator/catalog/route-catalog";
import type { Mediator } from "@/lib/mediator/mediator";
import { Cancellation } from "@/lib/protocol/cancellation";
import { declare, FEATURES, profileOf } from "@/lib/protocol/capabilities";
import { CANCELLED, ErrorCode, failure } from "@/lib/protocol/errors";
import type { CallContext, Caller, Peer } from "@/lib/protocol/exchange";
import { GATEWAY_INFO } from "@/lib/protocol/identity";
import { objectOf, stringOf, type JsonObject } from "@/lib/protocol/json";
import type { Outcome } from "@/lib/protocol/messages";
import { withMeta } from "@/lib/protocol/revisions";
import { taskIdIn } from "@/lib/protocol/tasks";
import { valuesFor } from "@/lib/inventory/personal/values";
import type { Route } from "@/lib/inventory/records";
import { redactorFor, redactValue } from "@/lib/inventory/redaction";
import type { InventoryReader } from "@/lib/inventory/inventory";
import { ROUTE_DEFAULTS } from "@/lib/inventory/route-settings";
import { newToken } from "@/lib/store/tokens";
import { confineToApp } from "./app-requests";

/** Where a call's progress and questions go. Without one, the server's questions are refused. */
export type Watcher = ((event: PlaygroundEvent) => void) | undefined;

/** Names the client in the log. */
type Surface = "console" | "assistant" | "check";

// The console answers questions, but runs no tasks on a server's behalf.
const PROFILE = profileOf({ ...declare(FEATURES), tasks: {} });
const NO_ROOTS = { result: { roots: [] } };
const NOT_WATCHING = failure(
  ErrorCode.clientUnavailable,
  "Nobody is there to answer. Ask for text/event-stream to take questions.",
);

/** The console's own calls. They go through the mediator like any client's, as the person who is signed in. */
export class Playground {
  readonly #peers = new Map<string, Peer>();
  readonly #questions = new Map<string, { callerId: string; settle: (outcome: Outcome) => void }>();

  constructor(
    private readonly inventory: InventoryReader,
    private readonly mediator: Mediator,
    private readonly inputTimeoutMs: number,
  ) {}

  /** A server is called through a pass-through route that exists only for the call. */
  routeTo(server: string): Route {
    const { id, createdAt, updatedAt } = this.inventory.snapshot.serverNamed(server);
    return { ...ROUTE_DEFAULTS, id: `server:${id}`, slug: "", prefix: false, serverIds: [id], createdAt, updatedAt };
  }

  catalogOf(route: Route, caller: Caller, surface: Surface): RouteCatalog {
    return this.mediator.routeCatalogs.forPeer(route, this.peerOf(caller, route, surface), PROFILE);
  }

  async run(
    route: Route,
    request: PlaygroundRequest,
    caller: Caller,
    cancellation: Cancellation,
    watcher: Watcher,
    surface: Surface = (request.app !== undefined && request.openedIn) || "console",
  ): Promise<PlaygroundOutcome> {
    const { snapshot } = this.inventory;
    const redactors = snapshot
      .serversOf(route)
      .map((server) =>
        redactorFor(server.target).including(Object.values(valuesFor(snapshot, server, caller)?.values ?? {})),
      );
    const show: Watcher = watcher && ((event) => watcher(redactValue(event, redactors)));
    const context: CallContext = {
      peer: this.peerOf(caller, route, surface, request.app === undefined ? surface : "app"),
      profile: PROFILE,
      cancellation,
      logLevel: "debug",
      retriesWithInput: false,
      notify: (method, params) => show?.({ type: "notification", method, params }),
      ask: (method, params, withdrawn) => this.#ask(caller, method, params, [withdrawn, cancellation], show),
    };
    const started = performance.now();
    const outcome = await this.#call(route, request, context);
    return { ...redactValue(outcome, redactors), durationMs: Math.round((performance.now() - started) * 10) / 10 };
  }

  answer(id: string, caller: Caller, outcome: Outcome): void {
    const question = this.#questions.get(id);
    if (question?.callerId !== caller.id) throw notFound("open question", id);
    question.settle(outcome);
  }

  /** A tool that runs only as a task is started as one, and followed to its result. */
  async #call(route: Route, request: PlaygroundRequest, context: CallContext): Promise<Outcome> {
    const routeCatalog = this.mediator.routeCatalogs.forPeer(route, context.peer, PROFILE);
    const confined = request.app === undefined ? request : confineToApp(routeCatalog, request.app, request);
    if ("error" in confined) return confined;
    const { method, params } = confined;
    // The form asks at every key, which should not fill the log with refusals.
    if (
      method === "completion/complete" &&
      !routeCatalog.sources.some(({ catalog }) => catalog?.capabilities.completions)
    )
      return { result: { completion: { values: [] } } };
    const tool = method === "tools/call" ? routeCatalog.findTool(stringOf(params.name) ?? "") : undefined;
    const asTask = objectOf(tool?.definition.execution).taskSupport === "required" ? { task: {} } : undefined;
    const outcome = await this.mediator.handle(
      route,
      method,
      withMeta({ ...asTask, ...params }, { progressToken: 1 }),
      context,
    );
    const taskId = asTask && outcome.result && taskIdIn(outcome.result);
    if (!taskId) return outcome;
    const finished = await this.mediator.handle(route, "tasks/result", { taskId }, context);
    if (context.cancellation.cancelled)
      await this.mediator.handle(route, "tasks/cancel", { taskId }, { ...context, cancellation: new Cancellation() });
    return finished;
  }

  #ask(caller: Caller, method: string, params: JsonObject, enders: Cancellation[], show: Watcher): Promise<Outcome> {
    if (method === "roots/list") return Promise.resolve(NO_ROOTS);
    if (!show) return Promise.resolve(NOT_WATCHING);
    return new Promise((resolve) => {
      const id = newToken();
      const settle = (outcome: Outcome): void => {
        clearTimeout(timer);
        if (this.#questions.delete(id)) show({ type: "withdrawn", id });
        resolve(outcome);
      };
      const timer = setTimeout(
        () => settle(failure(ErrorCode.timeout, "Nobody answered in time.")),
        this.inputTimeoutMs,
      ).unref();
      this.#questions.set(id, { callerId: caller.id, settle });
      show({ type: "question", id, method, params });
      for (const ender of enders) ender.onCancel(() => settle(CANCELLED));
    });
  }

  /** An app has a name of its own in the log, but the session of the call that opened it, and so that call's connection. */
  peerOf(caller: Caller, route: Route, surface: Surface, name: Surface | "app" = surface): Peer {
    const id = `${surface}:${caller.id}:${route.id}`;
    const peer = this.#peers.get(`${name} ${id}`) ?? {
      id,
      caller,
      routeId: route.id,
      clientInfo: { name: `MCP Fleet ${name}`, version: GATEWAY_INFO.version },
      profile: PROFILE,
      listening: false,
      notify: () => undefined,
      ask: (method) => Promise.resolve(method === "roots/list" ? NO_ROOTS : NOT_WATCHING),
    };
    this.#peers.set(`${name} ${id}`, peer);
    // Their groups may have changed what they may hold.
    return Object.assign(peer, { caller });
  }
}
