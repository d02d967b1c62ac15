import type { IncomingMessage, ServerResponse } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import { admit, isRefusal, mayRequest, NEEDS_CREDENTIALS } from "@/lib/access/admission";
import type { KeyUsage } from "@/lib/access/key-usage";
import { ErrorCode } from "@/lib/protocol/errors";
import { stringOf } from "@/lib/protocol/json";
import { isRequest, isResponse, responseTo, type Message, type RequestId } from "@/lib/protocol/messages";
import { LEGACY_REVISIONS, MODERN_REVISION } from "@/lib/protocol/revisions";
import type { Registry } from "@/lib/registry/registry";
import { Outbox } from "./http/outbox";
import { parseMessages, readBody } from "./http/read-messages";
import { challenge, methodNotAllowed, Rejection, shuttingDown } from "./http/rejection";
import { HttpSse } from "./legacy/http-sse";
import { LegacyStreamableHttp } from "./legacy/streamable-http";
import { hasEnvelope } from "./modern/envelope";
import { ModernRequests } from "./modern/modern-requests";
import type { EndpointParts, Visit } from "./parts";
import { Sessions } from "./sessions";

interface Wiring extends Omit<EndpointParts, "sessions" | "outbox"> {
  registry: Registry;
  keyUsage: KeyUsage;
  logger: Logger;
}

const PATH = /^\/mcp\/([^/?]+)(?:\/(sse|messages))?\/?(?:\?(.*))?$/s;

function isModern({ headers }: IncomingMessage, message: Message): boolean {
  const revision = stringOf(headers["mcp-protocol-version"]);
  const namesLegacy = revision === undefined || LEGACY_REVISIONS.includes(revision);
  if (isResponse(message)) return revision === MODERN_REVISION;
  if (headers["mcp-session-id"] !== undefined && revision !== MODERN_REVISION) return false;
  return hasEnvelope(message) || (!namesLegacy && message.method !== "initialize");
}

/** Serves `/mcp/<slug>`: finds the route, admits the caller, and picks the transport and the era. */
export class Endpoint {
  readonly sessions: Sessions;
  readonly #outbox: Outbox;
  readonly #legacy: LegacyStreamableHttp;
  readonly #modern: ModernRequests;
  readonly #sse: HttpSse;
  #draining = false;
  #closed = false;

  constructor(private readonly wiring: Wiring) {
    const { settings } = wiring;
    this.sessions = new Sessions({ ...wiring, idleMs: settings.sessionIdleMs });
    this.#outbox = new Outbox(settings.keepAliveMs, settings.maxMessageBytes);
    const parts: EndpointParts = { ...wiring, sessions: this.sessions, outbox: this.#outbox };
    this.#legacy = new LegacyStreamableHttp(parts);
    this.#modern = new ModernRequests(parts);
    this.#sse = new HttpSse(parts, this.#modern);
  }

  async restoreSessions(): Promise<void> {
    for (const saved of await this.wiring.store.load()) this.#legacy.restore(saved);
  }

  async upkeep(): Promise<void> {
    this.#legacy.replayBudget.trim();
    await this.sessions.saveActivity();
  }

  async handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    let id: RequestId | null = null;
    try {
      const [, slug = "", part, query] = PATH.exec(request.url ?? "") ?? [];
      const { snapshot } = this.wiring.registry;
      let visit = this.#admit(request, response, slug);
      if (request.method !== "POST") return await this.#serveWithoutBody(visit, part);
      if (part === "sse")
        throw methodNotAllowed("GET", `This URL is for HTTP+SSE. Streamable HTTP is at /mcp/${slug}.`);

      const body = parseMessages(await readBody(request, this.wiring.settings.maxMessageBytes));
      if (!Array.isArray(body) && isRequest(body)) id = body.id;
      // A slow upload must not carry a key past its revocation.
      if (snapshot !== this.wiring.registry.snapshot) visit = this.#admit(request, response, slug);
      for (const message of Array.isArray(body) ? body : [body]) this.#allow(visit, message);

      if (part === "messages") await this.#sse.post(visit, new URLSearchParams(query).get("sessionId"), body);
      else if (!Array.isArray(body) && isModern(request, body)) await this.#modern.post(visit, body);
      else await this.#legacy.post(visit, body);
    } catch (error) {
      this.#reject(response, error, id);
    }
  }

  /** Refuses new work, gives running calls the grace period, then closes the streams. */
  async close(graceMs: number): Promise<void> {
    this.#draining = true;
    const deadline = Date.now() + graceMs;
    while (this.wiring.mediator.runningCalls > 0 && Date.now() < deadline) await sleep(20);
    this.#closed = true;
    await this.sessions.close();
    // Lets the cancelled calls write their errors.
    await sleep(20);
    this.#outbox.close();
  }

  #admit(request: IncomingMessage, response: ServerResponse, slug: string): Visit {
    // The sessions are out of memory by now, and a 404 would make clients give up ids that the next start knows.
    if (this.#closed) throw shuttingDown();
    const { snapshot } = this.wiring.registry;
    const route = snapshot.routesBySlug.get(slug);
    if (!route)
      throw new Rejection(404, ErrorCode.notFound, "There is no route at this URL. Routes are served at /mcp/<slug>.");
    const caller = admit(snapshot, route, request.headers);
    if (isRefusal(caller)) throw challenge(caller);
    this.wiring.keyUsage.note(caller);
    return { request, response, route, caller };
  }

  #allow({ route, caller }: Visit, message: Message): void {
    if (!isRequest(message)) return;
    // A listen request is open to all; its resource subscriptions are checked one by one.
    if (message.method !== "subscriptions/listen" && !mayRequest(route, caller, message.method))
      throw challenge(NEEDS_CREDENTIALS);
    // Answers and retries are let in, because the running calls need them to finish.
    if (this.#draining && !this.#modern.parked.isOurs(route.id, message.params?.requestState)) throw shuttingDown();
  }

  #serveWithoutBody(visit: Visit, part: string | undefined): Promise<void> | void {
    const { method, headers } = visit.request;
    if (part === "messages" || headers["mcp-protocol-version"] === MODERN_REVISION)
      throw methodNotAllowed("POST", "Use POST here.");
    if (method === "GET" && this.#draining && !headers["last-event-id"]) throw shuttingDown();
    if (method === "GET") return part === "sse" ? this.#sse.open(visit) : this.#legacy.get(visit);
    if (method === "DELETE" && !part) return this.#legacy.delete(visit);
    throw methodNotAllowed(part ? "GET" : "GET, POST, DELETE", `${method} is not allowed here.`);
  }

  #reject(response: ServerResponse, error: unknown, id: RequestId | null): void {
    if (!(error instanceof Rejection)) this.wiring.logger.error({ err: error }, "An MCP request failed unexpectedly");
    if (response.headersSent) return void response.end();
    const rejection = error instanceof Rejection ? error : new Rejection(500, ErrorCode.internal, "Internal error");
    for (const [name, value] of Object.entries(rejection.headers)) response.setHeader(name, value);
    this.#outbox.sendJson(response, rejection.status, responseTo(rejection.id ?? id, { error: rejection.error }));
  }
}
