import { LRUCache } from "lru-cache";
import type { SessionView } from "@/lib/contracts/activity";
import { WORKSPACE_HEADER } from "@/lib/contracts/headers";
import { LIMITS } from "@/lib/contracts/limits";
import { ErrorCode, failure, methodNotFound } from "@/lib/protocol/errors";
import { limitKeyOf } from "@/lib/protocol/exchange";
import { stringOf, without } from "@/lib/protocol/json";
import {
  isRequest,
  isResponse,
  responseTo,
  type Message,
  type Outcome,
  type RpcRequest,
} from "@/lib/protocol/messages";
import { headerMismatch } from "@/lib/protocol/mirrored-headers";
import { META, REVISIONS } from "@/lib/protocol/revisions";
import type { Route } from "@/lib/inventory/records";
import { hashToken } from "@/lib/store/tokens";
import { PostReply, readAccept } from "../http/post-reply";
import { queryValue } from "../http/query";
import { badRequest, Rejection } from "../http/rejection";
import type { EndpointParts, AdmittedRequest } from "../parts";
import { plainStream, type Reply } from "../reply";
import { TOO_MANY_CALLS } from "../session";
import { readEnvelope, revisionOf, type Envelope } from "./envelope";
import { listen } from "./listen";
import { ModernCall } from "./modern-call";
import { ModernSession } from "./modern-session";
import { ParkedCalls } from "./parked-calls";
import { declinedVisit, statusOf, toModernOutcome } from "./results";

const REMOVED_METHODS = new Set([
  "initialize",
  "ping",
  "logging/setLevel",
  "resources/subscribe",
  "resources/unsubscribe",
  "tasks/list",
  "tasks/result",
]);
const STALE_STATE = failure(
  ErrorCode.invalidParams,
  "This requestState has expired, was already used, or belongs to another request.",
);

function mismatch(cause: string): Rejection {
  return new Rejection(400, ErrorCode.headerMismatch, `Header mismatch: ${cause}.`);
}

/** Serves clients of 2026-07-28. */
export class ModernRequests {
  readonly parked: ParkedCalls;
  readonly #sessionIds = new LRUCache<string, string>({
    max: 1000,
    maxSize: 2 ** 20,
    sizeCalculation: (_id, identity) => identity.length,
    memoMethod: (identity) => hashToken(identity).slice(0, 24),
  });

  constructor(private readonly parts: EndpointParts) {
    this.parked = new ParkedCalls(parts.vault, parts.settings.inputTimeoutMs);
  }

  post(admitted: AdmittedRequest, message: Message): Promise<void> | void {
    const { request, response, route } = admitted;
    const { headers } = request;
    if (isResponse(message))
      throw badRequest("A client of this revision sends no responses. Retry the request with inputResponses.");
    if (!isRequest(message)) return void response.writeHead(202).end();
    if (revisionOf(message) !== headers["mcp-protocol-version"])
      throw mismatch("MCP-Protocol-Version is not the version in _meta");

    const { mediator, outbox } = this.parts;
    const envelope = readEnvelope(message);
    const mark = stringOf(headers[WORKSPACE_HEADER]) || queryValue(request, "workspace");
    const session = this.sessionFor(admitted, envelope, "streamable-http", mark);
    const name = message.method === "tools/call" ? stringOf(envelope.params.name) : undefined;
    const tool =
      name === undefined ? undefined : mediator.routeCatalogs.forPeer(route, session, envelope.profile).findTool(name);
    const cause = headerMismatch(headers, message.method, envelope.params, tool?.enabled ? tool.definition : undefined);
    if (cause) throw mismatch(cause);

    const reply = new PostReply(response, outbox, {
      accepted: readAccept(headers.accept),
      streamAfterMs: outbox.keepAliveMs,
      openStream: () => plainStream(outbox.openStream(response)),
    });
    return this.serve(route, session, message, envelope, reply);
  }

  /** `mark` tells the windows of one client apart. */
  sessionFor(
    { route, caller }: AdmittedRequest,
    { clientInfo, profile }: Envelope,
    transport: SessionView["transport"],
    mark = "",
  ): ModernSession {
    const { sessions } = this.parts;
    // Those who share a key, or have none, may be several people with a token each.
    const brought = caller.forwarded ? hashToken(JSON.stringify(caller.forwarded)) : "";
    const id = this.#sessionIds.memo(
      `${route.id} ${limitKeyOf(caller)} ${caller.tokenRecord?.grantId ?? ""}${brought} ${stringOf(clientInfo.name)}\n${mark}`,
    );
    const known = sessions.get(id);
    const session = known instanceof ModernSession ? known : new ModernSession(id, route.id, caller, transport);
    session.caller = caller;
    session.clientInfo = clientInfo;
    session.mayBeSeveral = !mark;
    // An open listen stream keeps the connection that it subscribed on.
    if (!session.listening) session.profile = profile;
    if (session !== known) sessions.add(session);
    return session;
  }

  async serve(
    route: Route,
    session: ModernSession,
    { id, method }: RpcRequest,
    envelope: Envelope,
    reply: Reply,
  ): Promise<void> {
    const { params } = envelope;
    const round = { id, envelope, reply };
    const answer = (inner: Outcome): void => {
      const outcome = toModernOutcome(method, envelope, inner, session.caller);
      reply.finish(responseTo(id, outcome), statusOf(outcome));
    };
    if (this.parked.isOurs(route.id, params.requestState)) {
      const waiting = this.parked.claim(params.requestState, session, method, params);
      return waiting ? waiting.resume(round) : answer(STALE_STATE);
    }
    session.noteRequest(method);
    const own = this.#answerLocally(route, session, method, envelope);
    if (own) return answer(own);
    if (method === "subscriptions/listen") return listen(this.parts, route, session, round);

    const call = new ModernCall(session, method, round, (asking) => this.parked.park(asking));
    const entry = session.running.add(call.cancellation);
    const outcome = await this.parts.mediator.handle(route, method, params, call);
    session.running.delete(entry);
    call.finish(outcome);
  }

  #answerLocally(
    route: Route,
    session: ModernSession,
    method: string,
    { profile, params }: Envelope,
  ): Outcome | undefined {
    if (REMOVED_METHODS.has(method)) return methodNotFound(method);
    if (method !== "server/discover")
      return session.running.size >= LIMITS.callsPerSession ? TOO_MANY_CALLS : declinedVisit(params);
    const { serverInfo, capabilities, instructions } = this.parts.mediator.describe(route, session, profile);
    const _meta = { [META.serverInfo]: serverInfo };
    return {
      result: { supportedVersions: REVISIONS, capabilities: without(capabilities, "tasks"), instructions, _meta },
    };
  }
}
