import type { SavedSession } from "@/lib/activity/session-store";
import { ErrorCode } from "@/lib/protocol/errors";
import { stringOf } from "@/lib/protocol/json";
import { isRequest, responseTo, type Message, type RpcRequest } from "@/lib/protocol/messages";
import { LEGACY_REVISIONS, REVISIONS } from "@/lib/protocol/revisions";
import { newToken } from "@/lib/store/tokens";
import { PostReply, readAccept } from "../http/post-reply";
import { badRequest, methodNotAllowed, Rejection } from "../http/rejection";
import type { EndpointParts, Visit } from "../parts";
import { findSession, giveTo, sessionIdIn, sessionIdOf } from "./find-session";
import { refuseInitialize } from "./legacy-session";
import { ReplayBudget } from "./replay";
import { StreamableSession } from "./streamable-session";

/** A call that runs longer than this gets a stream, and with it an event id to resume from. */
const STREAM_AFTER_MS = 500;
const FIRST_REVISION_WITHOUT_BATCHES = "2025-06-18";

/** Streamable HTTP with sessions, as in 2025-03-26 to 2025-11-25. Clients of 2024-11-05 may use it too. */
export class LegacyStreamableHttp {
  readonly replayBudget = new ReplayBudget();

  constructor(private readonly parts: EndpointParts) {}

  restore(saved: SavedSession): void {
    const session = new StreamableSession(
      saved.id,
      saved.state.routeId,
      saved.state.caller,
      this.parts,
      this.replayBudget,
    );
    session.restore(saved);
    this.parts.sessions.add(session, saved.state.subscriptions);
  }

  /**
   * Saves a session's new owner before the request is served, so that neither a restart nor another node
   * finds it anonymous afterwards. Gives the session's id, or no promise if there is nothing to claim.
   */
  claim(visit: Visit): Promise<string> | undefined {
    const { route, caller } = visit;
    if (route.access === "protected" || caller.kind === "anonymous") return undefined;
    const session = this.parts.sessions.get(sessionIdIn(visit) ?? "");
    if (!(session instanceof StreamableSession) || session.routeId !== route.id || session.caller.kind !== "anonymous")
      return undefined;
    giveTo(this.parts, session, caller);
    return session.save().then(() => session.id);
  }

  post(visit: Visit, body: Message | Message[]): Promise<void> | void {
    const isBatch = Array.isArray(body);
    if (!isBatch && isRequest(body) && body.method === "initialize") return this.#initialize(visit, body);
    const session = this.#sessionOf(visit);
    if (isBatch && session.revision >= FIRST_REVISION_WITHOUT_BATCHES)
      throw badRequest(`Revision ${session.revision} has no batches.`);

    const all = isBatch ? body : [body];
    const requests = all.filter(isRequest);
    if (requests.some(({ method }) => method === "initialize"))
      throw badRequest("initialize cannot be part of a batch.");
    const reply = requests.length > 0 ? this.#replyTo(visit, session, requests, isBatch) : undefined;
    const serving = all.map((message) =>
      isRequest(message) ? session.serve(visit.route, message, reply!) : session.accept(visit.route, message),
    );
    if (!reply) visit.response.writeHead(202).end();
    return isBatch ? Promise.all(serving.map(async (one) => one)).then(() => undefined) : serving[0];
  }

  get(visit: Visit): void {
    const { headers } = visit.request;
    const session = this.#sessionOf(visit);
    if (!readAccept(headers.accept).stream)
      throw new Rejection(406, ErrorCode.invalidRequest, "Accept must list text/event-stream.");
    session.listen(visit.response, stringOf(headers["last-event-id"]));
  }

  async delete(visit: Visit): Promise<void> {
    const session = this.#sessionOf(visit);
    if (!this.parts.settings.allowSessionDelete)
      throw methodNotAllowed("GET, POST", "Clients may not end sessions here.");
    await this.parts.sessions.end(session.id, "The client ended the session.");
    visit.response.writeHead(200, { "content-length": 0 }).end();
  }

  async #initialize(visit: Visit, request: RpcRequest): Promise<void> {
    const { route, caller, response } = visit;
    readAccept(visit.request.headers.accept);
    const refusal = refuseInitialize(request.params);
    if (refusal) throw new Rejection(400, refusal.error.code, refusal.error.message);

    const token = newToken();
    const session = new StreamableSession(sessionIdOf(token), route.id, caller, this.parts, this.replayBudget);
    session.introduce(request.params!);
    this.parts.sessions.add(session);
    // Saved before it is handed out, so that no id in a client's hands is lost to a crash.
    await session.save();
    response.setHeader("mcp-session-id", token);
    this.#replyTo(visit, session, [request], false).finish(responseTo(request.id, session.greeting(route)));
  }

  #sessionOf(visit: Visit): StreamableSession {
    const { headers } = visit.request;
    const [token, revision] = [stringOf(headers["mcp-session-id"]), stringOf(headers["mcp-protocol-version"])];
    if (revision !== undefined && !LEGACY_REVISIONS.includes(revision)) {
      const data = { supported: REVISIONS, requested: revision };
      throw new Rejection(
        400,
        ErrorCode.unsupportedRevision,
        `Unsupported protocol version for a session: ${revision}`,
        data,
      );
    }
    if (!token) {
      throw badRequest(
        `The Mcp-Session-Id header is missing. POST initialize first, or use /mcp/${visit.route.slug}/sse for HTTP+SSE.`,
      );
    }
    return findSession(this.parts, StreamableSession, token, visit);
  }

  #replyTo(
    { request, response }: Visit,
    session: StreamableSession,
    requests: RpcRequest[],
    isBatch: boolean,
  ): PostReply {
    const { outbox } = this.parts;
    return new PostReply(response, outbox, {
      accepted: readAccept(request.headers.accept),
      streamAfterMs: Math.min(STREAM_AFTER_MS, outbox.keepAliveMs),
      openStream: () => session.openRequestStream(response, requests[0]?.id),
      batchSize: isBatch ? requests.length : undefined,
    });
  }
}
