import type { Route } from "@/lib/inventory/records";
import type { ClientProfile } from "@/lib/protocol/capabilities";
import { ErrorCode, failure } from "@/lib/protocol/errors";
import type { CallContext, Peer } from "@/lib/protocol/exchange";
import type { JsonObject } from "@/lib/protocol/json";
import type { Outcome } from "@/lib/protocol/messages";
import type { Next } from "@/lib/protocol/steps";
import { newNotes, type AnswerStep, type Call } from "./call";
import { answerSteps, requestSteps } from "./call-steps";
import { describeRoute, type RouteDescription } from "./catalog/describe-route";
import { RouteCatalogs } from "./catalog/route-catalogs";
import { innerCall } from "./catalog/search-mode";
import { ChangeNotifier } from "./change-notifier";
import { answerList, LIST_OF_METHOD } from "./lists";
import type { MediatorParts } from "./parts";
import { Resources } from "./resources";
import { Subscriptions } from "./subscriptions";
import { Tasks } from "./tasks";
import { ResultStore } from "./results/result-store";
import { Skills } from "./skills";

const FAILED = failure(ErrorCode.internal, "MCP Fleet failed to handle this request; its log has the cause.");

/** The one way from any client to any server. It knows neither transports nor protocol eras. */
export class Mediator {
  readonly routeCatalogs: RouteCatalogs;
  runningCalls = 0;
  readonly #subscriptions: Subscriptions;
  readonly #notifier: ChangeNotifier;
  readonly #request: Next<Call, Outcome>;
  readonly #answerSteps: AnswerStep[];

  constructor(private readonly parts: MediatorParts) {
    const { inventory, supervisor, guards, events } = parts;
    const routeCatalogs = (this.routeCatalogs = new RouteCatalogs({ ...parts, review: guards.review }));
    const resources = new Resources();
    const subscriptions = (this.#subscriptions = new Subscriptions(supervisor, resources));
    const own = { results: new ResultStore(), skills: new Skills(resources), tasks: new Tasks(supervisor) };
    const stepParts = { ...parts, ...own, routeCatalogs, resources, subscriptions };
    this.#request = requestSteps(stepParts);
    this.#answerSteps = answerSteps(stepParts);
    this.#notifier = new ChangeNotifier(inventory, supervisor, routeCatalogs, subscriptions, events);
  }

  describe(route: Route, peer: Peer, profile: ClientProfile): RouteDescription {
    return describeRoute(this.routeCatalogs.forPeer(route, peer, profile));
  }

  /** Never rejects: whatever goes wrong is an outcome. */
  async handle(route: Route, method: string, given: JsonObject, context: CallContext): Promise<Outcome> {
    const routeCatalog = this.routeCatalogs.forPeer(route, context.peer, context.profile);
    const kind = LIST_OF_METHOD.get(method);
    if (kind) return answerList(routeCatalog, kind, given);

    const inner = method === "tools/call" ? innerCall(route, given) : undefined;
    const [params, isFromSearch] = [inner ?? given, inner !== undefined];
    const notes = newNotes(context.peer.caller);
    const started = performance.now();
    let outcome: Outcome;
    this.runningCalls++;
    try {
      outcome = await this.#request({ method, params, context, routeCatalog, isFromSearch, notes });
    } catch (error) {
      outcome = this.#failed(error, method);
    }
    this.runningCalls--;
    const durationMs = performance.now() - started;
    const answered = { method, params, context, routeCatalog, isFromSearch, notes, outcome, durationMs };
    for (const step of this.#answerSteps) {
      try {
        answered.outcome = step(answered);
      } catch (error) {
        answered.outcome = this.#failed(error, method);
      }
    }
    return answered.outcome;
  }

  /** A client's notification goes to the connections that its session has used, and opens none. */
  relay(route: Route, peer: Peer, method: string, params: JsonObject | undefined): void {
    // Some servers treat a notification like a request, which would get around the route's rules.
    if (!method.startsWith("notifications/")) return;
    const isKnown = method === "notifications/roots/list_changed" || method === "notifications/tasks/status";
    if (!isKnown && !this.routeCatalogs.forPeer(route, peer, peer.profile).passThrough) return;
    for (const connection of this.parts.supervisor.connectionsUsedBy(peer)) {
      if (!connection.owner.isShared) connection.notify(method, params);
    }
  }

  /** From now on the session is told of changes. `restored` has the subscriptions of a session from before a restart. */
  attach(peer: Peer, restored?: string[]): void {
    this.#subscriptions.restore(peer, restored ?? []);
    this.#notifier.add(peer, restored !== undefined);
  }

  /** For a session that has opened a stream: sends it what changed while it had none. */
  catchUp(peer: Peer): void {
    this.#notifier.update(peer);
  }

  subscriptionsOf(peer: Peer): string[] {
    return this.#subscriptions.urisOf(peer);
  }

  detach(peer: Peer): void {
    this.#notifier.remove(peer);
    for (const connection of this.parts.supervisor.connectionsUsedBy(peer)) connection.release(peer);
    this.parts.supervisor.closeConnectionsOf(peer.id, "Its session ended.");
  }

  #failed(error: unknown, method: string): Outcome {
    this.parts.logger.error({ err: error, method }, "A call failed unexpectedly");
    return FAILED;
  }
}
