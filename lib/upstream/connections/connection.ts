import type { ConnectionView } from "@/lib/contracts/server";
import { Cancellation } from "@/lib/protocol/cancellation";
import { profileOf } from "@/lib/protocol/capabilities";
import { changeTopicOf, listsFor, type Lists } from "@/lib/protocol/catalog";
import { CANCELLED } from "@/lib/protocol/errors";
import type { CallContext, Peer } from "@/lib/protocol/exchange";
import { listOf, objectOf, stringifyJson, stringOf, type JsonObject } from "@/lib/protocol/json";
import type { Failure, Outcome } from "@/lib/protocol/messages";
import type { Server } from "@/lib/inventory/records";
import { targetFor } from "../auth/own-credentials";
import type { Log } from "../channels/channel";
import { conflictIn } from "../diagnosis/conflicts";
import { Transcript } from "../diagnosis/transcript";
import { wrongEraIn } from "../diagnosis/wrong-era";
import { askToConnect, explainToAdmin, explainToClient, Fault, faultOf } from "../fault";
import type { Link, LinkEvents, LinkRequest } from "../links/link";
import { backoffMs, within } from "../waiting";
import { Audience } from "./audience";
import type { ConnectionHost, Owner } from "./connection-host";
import { LiveLists } from "./live-lists";
import { OwnFaults } from "./own-faults";
import { Roots } from "./roots";
import { Subscriptions, type UpdateListener } from "./subscriptions";

const FIRST_LISTS_MS = 2000;
const CHANGED_LISTS_MS = 1000;
/** A link that ends sooner than this counts as a failed start. */
const SETTLED_MS = 10_000;

const STATE_GONE = "What the server kept for it is gone.";

function keepsState({ greeting: { transport, era } }: Link): boolean {
  return transport === "stdio" || (transport !== "local" && era === "legacy");
}

/** One owner's connection to a server. It opens on first use, and opens again after it is lost. */
export class Connection {
  lastUsedAt = Date.now();
  runningCalls = 0;
  readonly audience: Audience;
  readonly subscriptions = new Subscriptions();
  readonly #closing = new Cancellation();
  #live: { link: Link; lists: LiveLists; openedAt: Date } | undefined;
  #opening: Promise<Link> | undefined;
  #failed: { fault: Fault; count: number; retryAt: number } | undefined;
  readonly #roots: Roots;
  readonly #faults: OwnFaults;
  readonly #log: Log = (source, text) => this.host.log(source, this.#faults.clean(text));
  #earlyEnds = 0;
  #reopenAt = 0;
  #checking = false;

  constructor(
    readonly server: Server,
    readonly owner: Owner,
    private readonly host: ConnectionHost,
  ) {
    this.audience = new Audience(owner.isShared);
    this.#roots = new Roots(this.audience, server.forwardRoots, host.habits);
    this.#faults = new OwnFaults(server, owner, host.ownCredentials);
  }

  /** The caller's own, which the server may repeat. */
  get secrets(): string[] {
    return this.#faults.secrets;
  }

  get isOpen(): boolean {
    return this.#live !== undefined;
  }

  /** Its lists, if they are not those of the saved catalog. */
  get lists(): Lists | undefined {
    return this.#live?.lists.differing;
  }

  describe(): Array<Omit<ConnectionView, "node" | "memoryBytes" | "cpuPercent">> {
    if (!this.#live) return [];
    const { link, openedAt } = this.#live;
    const times = { openedAt: openedAt.toISOString(), lastUsedAt: new Date(this.lastUsedAt).toISOString() };
    return [{ owner: this.owner.name, pid: link.pid ?? null, runningCalls: this.runningCalls, ...times }];
  }

  /** `check` is shown what this very connection lists, and may refuse the request. */
  request(
    request: LinkRequest,
    context: CallContext,
    check?: (lists: Lists) => Failure | undefined,
    onOpen?: () => void,
  ): Promise<Outcome> {
    return this.#use(request.method, context.peer, context, (link) => {
      onOpen?.();
      return check
        ? this.#confirmLists(link).then((lists) => check(lists) ?? link.request(request, context))
        : link.request(request, context);
    });
  }

  subscribe(uri: string, peer: Peer, listener: UpdateListener, context?: CallContext): Promise<Outcome> {
    return this.#use("resources/subscribe", peer, context, async (link) => {
      const outcome = this.subscriptions.has(uri) ? { result: {} } : await link.subscribe(uri);
      if (outcome.result) this.subscriptions.add(uri, peer, listener);
      return outcome;
    });
  }

  async unsubscribe(uri: string, peer: Peer): Promise<void> {
    if (this.subscriptions.remove(uri, peer)) await this.#live?.link.unsubscribe(uri).catch(() => undefined);
  }

  notify(method: string, params: JsonObject | undefined): void {
    this.#live?.link.notify(method, params);
  }

  release(peer: Peer): void {
    this.audience.remove(peer);
    for (const uri of this.subscriptions.uris) void this.unsubscribe(uri, peer);
  }

  /** Opens without a call. A failure has been reported to the host, so it is not thrown. */
  async open(): Promise<void> {
    if (!this.#live && Date.now() >= this.#reopenAt) await this.#open(undefined).catch(() => undefined);
  }

  rereadLists(): void {
    void this.#live?.lists.refresh(true);
  }

  /** Pings, and reads the lists for silent changes. A busy server may rightly not answer, until a call has timed out. */
  async checkHealth(afterTimeout = false): Promise<void> {
    const live = this.#live;
    if (!live || this.#checking || (this.runningCalls > 0 && !afterTimeout)) return;
    this.#checking = true;
    try {
      await live.link.ping();
      await live.lists.refresh();
    } catch (error) {
      const fault = faultOf(error);
      const isWedged = afterTimeout && fault.wasSilent;
      if (isWedged || this.runningCalls === 0) this.#lose(live.link, fault);
      if (isWedged) await live.link.close(fault);
    } finally {
      this.#checking = false;
    }
  }

  /** For a close that nobody asked for. Whatever the server kept for this owner, such as a browser's page, goes too. */
  reportClosing(cause: string): void {
    if (!this.#live || !keepsState(this.#live.link)) return;
    this.host.log("fleet", `The connection of ${this.owner.name} was closed ${cause}. ${STATE_GONE}`);
    this.#tellSessions(`was closed ${cause}`);
  }

  async close(reason: string): Promise<void> {
    const live = this.#live;
    this.#live = undefined;
    this.#closing.cancel(reason);
    if (live?.lists.differing) this.host.listsChanged();
    await Promise.all([live?.link.close(new Fault("ended", reason)), this.#opening?.catch(() => undefined)]);
  }

  async #use(
    method: string,
    peer: Peer,
    context: CallContext | undefined,
    send: (link: Link) => Promise<Outcome>,
  ): Promise<Outcome> {
    this.audience.add(peer);
    this.runningCalls++;
    try {
      for (let attempt = 1; ; attempt++) {
        const link = (!this.#opening && this.#live?.link) || (await this.#openFor(context));
        if (!link) return CANCELLED;
        if (context && this.#roots.areStaleFor(context)) await this.#roots.renew(link, context);
        try {
          const outcome = await send(link);
          if (outcome.error || outcome.result.isError) this.#noteFailure(outcome, link);
          // A call that changed the lists answers after they are read, so that the client's next list shows it.
          if (this.#live?.lists.reading) await within(CHANGED_LISTS_MS, this.#live.lists.reading);
          return outcome;
        } catch (error) {
          const fault = faultOf(error);
          if (fault.notRun) this.#lose(link, fault);
          if (!fault.notRun || attempt === 2) throw fault;
        }
      }
    } catch (error) {
      const fault = this.#faults.explain(this.#faults.read(error), false);
      if (fault.kind === "timeout") setImmediate(() => void this.checkHealth(true));
      if (fault.kind === "account") return askToConnect(this.server, fault, method, (context ?? peer).profile);
      // A shared account may have expired, which the server's status should show.
      if (fault.kind === "auth" && this.isOpen && fault.status !== 403 && !this.owner.own) this.host.drifted();
      return explainToClient(this.server, fault);
    } finally {
      this.runningCalls--;
      this.lastUsedAt = Date.now();
    }
  }

  #tellSessions(what: string): void {
    this.audience.note(`The connection to ${this.server.name} ${what}. ${STATE_GONE}`);
    this.host.sessionsChanged();
  }

  #noteFailure({ result, error }: Outcome, { greeting }: Link): void {
    const text = this.#faults.clean(error?.message ?? stringOf(objectOf(listOf(result?.content)[0]).text) ?? "");
    // Only the telling words, since the rest is one caller's result, and the server's page is read by others.
    const conflict = conflictIn(text);
    if (conflict) this.host.conflicted(conflict);
    this.host.connector.launcher.sandboxes.hear(this.server.id, text);
    const fault = greeting.transport === "local" ? undefined : wrongEraIn(text, greeting.era);
    if (fault) this.host.neededOtherEra(fault);
  }

  async #confirmLists(link: Link): Promise<Lists> {
    if (this.#live?.link === link) return this.#live.lists.confirm();
    throw new Fault("ended", "The connection was lost.", { notRun: true });
  }

  /** Gives nothing if the call is cancelled meanwhile. The opening goes on, for the calls that follow. */
  async #openFor(context: CallContext | undefined): Promise<Link | undefined> {
    const cancelled = new Promise<undefined>((resolve) => context?.cancellation.onCancel(() => resolve(undefined)));
    return Promise.race([this.#open(context), cancelled]);
  }

  #open(context: CallContext | undefined): Promise<Link> {
    if (this.#opening) return this.#opening;
    if (this.#failed && Date.now() < this.#failed.retryAt) return Promise.reject(this.#failed.fault);
    const { isShared, introduction } = this.owner;
    const opening = this.#roots.askedAtStart(
      isShared ? undefined : context,
      Boolean(introduction.capabilities.roots),
      () => this.#connect(),
    );
    return (this.#opening = opening.finally(() => (this.#opening = undefined)));
  }

  async #connect(): Promise<Link> {
    const { host } = this;
    const { introduction } = this.owner;
    let link: Link | undefined;
    try {
      const events = this.#eventsFor(() => link);
      const reading = host.catalogReading();
      link = await this.#openLink(events).catch(async (error: unknown) => {
        const rival = reading ?? host.catalogReading();
        if (!rival || faultOf(error).kind !== "ended") throw error;
        // A server that cannot run twice may have met our own process.
        await rival;
        return this.#openLink(events);
      });
    } catch (error) {
      const [fault, count] = [this.#faults.read(error), (this.#failed?.count ?? 0) + 1];
      if (fault.kind === "limit" || this.#closing.cancelled) throw fault;
      const isCallers = this.#faults.isCallers(fault);
      if (isCallers) this.#reopenAt = Date.now() + SETTLED_MS;
      // They may connect an account at any moment. New values, though, make a new connection.
      if (isCallers && (fault.kind === "account" || fault.kind === "auth")) throw fault;
      const told = isCallers ? this.#faults.explain(fault, true) : host.failedToOpen(fault);
      this.#failed = { fault: told, count, retryAt: Date.now() + backoffMs(count, 250, 5000) };
      throw this.#failed.fault;
    }
    if (this.#closing.reason !== undefined) {
      await link.close();
      throw new Fault("ended", this.#closing.reason);
    }

    const { features } = profileOf(introduction.capabilities);
    const expected = (): { lists: Lists; reaches: string[] } | undefined => {
      const catalog = host.catalog();
      return catalog && { lists: listsFor(catalog, features), reaches: catalog.reaches };
    };
    const lists = new LiveLists(link, {
      expected,
      listed: (before, after) =>
        host.listed(this.owner.name, this.#faults.cleanLists(before), this.#faults.cleanLists(after)),
      changed: host.listsChanged,
      drifted: host.drifted,
      log: this.#log,
    });
    this.#live = { link, lists, openedAt: new Date() };
    this.#failed = undefined;
    host.opened();
    await link.listen();
    await within(
      FIRST_LISTS_MS,
      Promise.allSettled([lists.refresh(), ...this.subscriptions.uris.map((uri) => link.subscribe(uri))]),
    );
    return link;
  }

  async #openLink(events: LinkEvents): Promise<Link> {
    const { server, host, owner } = this;
    const { missing } = this.#faults;
    if (missing) throw missing;
    const own = owner.own ?? host.ownCredentials.forCatalog(server);
    const transcript = new Transcript(targetFor(server.target, own));
    const link = await host.connector.connect({
      server,
      caller: owner.caller,
      own,
      verdict: host.catalog() ?? {},
      introduction: owner.introduction,
      events,
      cancellation: this.#closing,
      transcript,
      patience: host.habits.patience,
      installing: host.installing,
    });
    transcript.isOpen = false;
    transcript.lines.length = 0;
    return link;
  }

  #eventsFor(opened: () => Link | undefined): LinkEvents {
    return {
      notification: (method, params, call) => this.#route(method, params, call),
      question: (method, params, withdrawn, call) =>
        method === "roots/list"
          ? this.#roots.ask(params, withdrawn, call)
          : this.audience.ask(method, params, withdrawn, call),
      ended: (fault) => this.#lose(opened(), fault),
      log: this.#log,
    };
  }

  #route(method: string, params: JsonObject | undefined, call: CallContext | "ambiguous" | undefined): void {
    if (changeTopicOf(method)) return void this.#live?.lists.refresh();
    if (method === "notifications/resources/updated") return this.subscriptions.deliver(params ?? {});
    if (call && call !== "ambiguous") return call.notify(method, params);
    if (!this.audience.notify(method, params)) this.#log("server", `${method} ${stringifyJson(params ?? {})}`);
  }

  #lose(link: Link | undefined, fault: Fault): void {
    if (!link || this.#live?.link !== link) return;
    const hadOwnLists = this.lists !== undefined;
    this.#earlyEnds = Date.now() - this.#live.openedAt.getTime() < SETTLED_MS ? this.#earlyEnds + 1 : 0;
    this.#reopenAt = Date.now() + backoffMs(this.#earlyEnds, 250, 60_000);
    this.#live = undefined;
    this.#roots.forget();
    link.retire();
    this.#log(
      "fleet",
      `The connection of ${this.owner.name} was lost. ${explainToAdmin(this.server, { message: fault.message })}`,
    );
    if (keepsState(link)) this.#tellSessions("was lost");
    if (hadOwnLists) this.host.listsChanged();
    this.host.lost();
  }
}
