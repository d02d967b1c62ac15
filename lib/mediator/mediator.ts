import type { Logger } from "pino";
import type { CallLog } from "@/lib/activity/call-log";
import type { Guards } from "@/lib/guards/guards";
import type { ClientProfile } from "@/lib/protocol/capabilities";
import { LIST_KINDS, LISTS, type ListKind } from "@/lib/protocol/catalog";
import { ErrorCode, failure, methodNotFound } from "@/lib/protocol/errors";
import { partyOf, type CallContext, type Peer } from "@/lib/protocol/exchange";
import type { JsonObject } from "@/lib/protocol/json";
import { lasting } from "@/lib/protocol/lasting-lists";
import type { Outcome } from "@/lib/protocol/messages";
import { CALL_METHODS, META, metaOf } from "@/lib/protocol/revisions";
import type { CatalogStore } from "@/lib/registry/catalog-store";
import type { Route } from "@/lib/registry/records";
import type { Registry } from "@/lib/registry/registry";
import type { EventBus } from "@/lib/store/event-bus";
import type { Supervisor } from "@/lib/upstream/supervisor";
import { Announcer } from "./announcer";
import { invalidParams, send, type Call, type CallWatcher } from "./call";
import { recordOf } from "./record-call";
import { complete } from "./completions";
import { describeRoute, type RouteDescription } from "./describe-route";
import { Gates } from "./gates";
import { callFound, callNamed } from "./named-calls";
import type { Offer } from "./offer";
import { Offers } from "./offers";
import { Resources } from "./resources";
import { Subscriptions } from "./subscriptions";
import { Tasks } from "./tasks";
import { innerCall, SEARCH_TOOL, searchTools } from "./tool-search";

interface Parts {
  registry: Registry;
  catalogs: CatalogStore;
  supervisor: Supervisor;
  callLog: CallLog;
  watcher: CallWatcher;
  guards: Guards;
  events: EventBus;
  logger: Logger;
}

const LIST_OF_METHOD = new Map<string, ListKind>(LIST_KINDS.map((kind) => [LISTS[kind].method, kind]));

/** Whole lists, in one page: several clients never ask for a second. */
function list({ passThrough, lists, reaches }: Offer, kind: ListKind, params: JsonObject): Outcome {
  const { method, capability } = LISTS[kind];
  if (passThrough?.catalog && !passThrough.catalog.capabilities[capability]) return methodNotFound(method);
  if (params.cursor) return invalidParams("This cursor was not issued here: every list fits in one page.");
  return {
    result: {
      [kind]: lasting(lists[kind]),
      ...(metaOf(params)[META.reaches] === true && { _meta: { [META.reaches]: reaches } }),
    },
  };
}

/** The one way from any client to any server. It knows neither transports nor protocol eras. */
export class Mediator {
  readonly offers: Offers;
  runningCalls = 0;
  readonly #resources: Resources;
  readonly #subscriptions: Subscriptions;
  readonly #tasks: Tasks;
  readonly #announcer: Announcer;
  readonly #gates: Gates;

  constructor(private readonly parts: Parts) {
    const { registry, catalogs, supervisor, events } = parts;
    this.offers = new Offers(registry, catalogs, supervisor, parts.guards.review, events);
    this.#gates = new Gates({ ...parts, offers: this.offers });
    this.#resources = new Resources(supervisor);
    this.#subscriptions = new Subscriptions(supervisor, this.#resources);
    this.#tasks = new Tasks(supervisor);
    this.#announcer = new Announcer(registry, supervisor, this.offers, this.#subscriptions, events);
  }

  describe(route: Route, peer: Peer, profile: ClientProfile): RouteDescription {
    return describeRoute(this.offers.forPeer(route, peer, profile));
  }

  /** Never rejects: whatever goes wrong is an outcome. */
  async handle(route: Route, method: string, params: JsonObject, context: CallContext): Promise<Outcome> {
    const offer = this.offers.forPeer(route, context.peer, context.profile);
    const kind = LIST_OF_METHOD.get(method);
    if (kind) return list(offer, kind, params);

    const { watcher, callLog, guards } = this.parts;
    const inner = method === "tools/call" ? innerCall(route, params) : undefined;
    const call: Call = {
      method,
      params: inner ?? params,
      context,
      offer,
      gates: this.#gates,
      party: partyOf(context.peer.caller),
    };
    const started = performance.now();
    let outcome: Outcome;
    this.runningCalls++;
    try {
      const limit = CALL_METHODS.has(method) && route.rateLimit;
      const refusal = limit ? await guards.rateLimits.take(route.id, limit, call.party) : undefined;
      outcome = refusal ?? (await (inner ? callFound(this.parts.supervisor, call) : this.#route(call)));
      if (outcome.result && call.server)
        outcome = this.#tasks.note(call, call.server, this.#resources.expose(call, call.server, outcome.result));
    } catch (error) {
      this.parts.logger.error({ err: error, method }, "A call failed unexpectedly");
      outcome = failure(ErrorCode.internal, "MCP Fleet failed to handle this request; its log has the cause.");
    }
    this.runningCalls--;
    const durationMs = performance.now() - started;
    callLog.record(recordOf(call, outcome, durationMs));
    watcher.after(call, outcome, durationMs);
    return outcome;
  }

  /** A client's notification goes to the connections that its session has used, and opens none. */
  relay(route: Route, peer: Peer, method: string, params: JsonObject | undefined): void {
    // Some servers treat a notification like a request, which would get around the route's rules.
    if (!method.startsWith("notifications/")) return;
    const isKnown = method === "notifications/roots/list_changed" || method === "notifications/tasks/status";
    if (!isKnown && !this.offers.forPeer(route, peer, peer.profile).passThrough) return;
    for (const connection of this.parts.supervisor.connectionsUsedBy(peer)) {
      if (!connection.owner.isShared) connection.notify(method, params);
    }
  }

  /** From now on the session is told of changes. `restored` has the subscriptions of a session from before a restart. */
  attach(peer: Peer, restored?: string[]): void {
    this.#subscriptions.restore(peer, restored ?? []);
    this.#announcer.add(peer, restored !== undefined);
  }

  /** For a session that has opened a stream: sends it what changed while it had none. */
  catchUp(peer: Peer): void {
    this.#announcer.update(peer);
  }

  subscriptionsOf(peer: Peer): string[] {
    return this.#subscriptions.urisOf(peer);
  }

  detach(peer: Peer): void {
    this.#announcer.remove(peer);
    for (const connection of this.parts.supervisor.connectionsUsedBy(peer)) connection.release(peer);
    this.parts.supervisor.closeConnectionsOf(peer.id, "Its session ended.");
  }

  #route(call: Call): Promise<Outcome> | Outcome {
    const { supervisor } = this.parts;
    const { method, params, offer } = call;
    switch (method) {
      case "tools/call":
        if (offer.route.mode === "search" && params.name === SEARCH_TOOL)
          return { result: searchTools(offer.offeredTools, call.context.peer.caller, params.arguments) };
        return callNamed(supervisor, call, "tool");
      case "prompts/get":
        return callNamed(supervisor, call, "prompt");
      case "resources/read":
        return this.#resources.read(call);
      case "resources/subscribe":
        return this.#subscriptions.subscribe(call);
      case "resources/unsubscribe":
        return this.#subscriptions.unsubscribe(call);
      case "completion/complete":
        return complete(supervisor, this.#resources, call);
      case "tasks/list":
        return offer.sources.some(({ catalog }) => catalog?.capabilities.tasks)
          ? this.#tasks.list(call)
          : methodNotFound(method);
      case "tasks/get":
      case "tasks/result":
      case "tasks/update":
      case "tasks/cancel":
        return this.#tasks.forward(call);
      default:
        return offer.passThrough ? send(supervisor, call, offer.passThrough.server, params) : methodNotFound(method);
    }
  }
}
