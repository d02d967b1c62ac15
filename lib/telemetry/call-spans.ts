// Follows OpenTelemetry's conventions for MCP. URIs and error messages are left out, as they can repeat arguments.
import {
  defaultTextMapGetter,
  defaultTextMapSetter,
  ROOT_CONTEXT,
  SpanKind,
  SpanStatusCode,
  trace,
  type Attributes,
  type Context,
  type Span,
  type Tracer,
} from "@opentelemetry/api";
import { W3CTraceContextPropagator } from "@opentelemetry/core";
import type { Call } from "@/lib/mediator/call";
import type { Greeting } from "@/lib/protocol/catalog";
import type { Peer } from "@/lib/protocol/exchange";
import { stringOf, type JsonObject } from "@/lib/protocol/json";
import type { Outcome } from "@/lib/protocol/messages";
import { metaOf } from "@/lib/protocol/revisions";
import type { CallTrace, Carried, Hop } from "@/lib/protocol/trace";
import type { Route, Server } from "@/lib/inventory/records";
import { faultOf } from "@/lib/upstream/fault";
import { knownMethod } from "./known-methods";

const NAME_CHARS = 200;
const NETWORK_TRANSPORTS = { stdio: "pipe", http: "tcp", sse: "tcp", local: undefined };
const propagator = new W3CTraceContextPropagator();

function parentIn(params: JsonObject): Context {
  const { traceparent, tracestate } = metaOf(params);
  const carried = { traceparent: stringOf(traceparent), tracestate: stringOf(tracestate) };
  return propagator.extract(ROOT_CONTEXT, carried, defaultTextMapGetter);
}

function describeRequest(method: string, given: unknown): Attributes {
  const name = stringOf(given)?.slice(0, NAME_CHARS);
  return {
    "mcp.method.name": method.slice(0, NAME_CHARS),
    ...(method === "tools/call" && { "gen_ai.operation.name": "execute_tool", "gen_ai.tool.name": name }),
    ...(method === "prompts/get" && { "gen_ai.prompt.name": name }),
  };
}

function describeServer(server: Server | undefined): Attributes {
  const url = server && "url" in server.target && server.target.url ? URL.parse(server.target.url) : null;
  return {
    "mcp_fleet.server": server?.name,
    "server.address": url?.hostname,
    "server.port": url ? Number(url.port || (url.protocol === "https:" ? 443 : 80)) : undefined,
  };
}

/** Only a name from a catalog goes into a span's name, so that clients cannot make up new ones. */
function isListed({ method, params, routeCatalog }: Call): boolean {
  const name = stringOf(params.name) ?? "";
  if (method === "prompts/get") return routeCatalog.prompts.get(name) !== undefined;
  return (
    method === "tools/call" &&
    (routeCatalog.tools.get(name) !== undefined || routeCatalog.listing.ownTools.some((one) => one.name === name))
  );
}

function finish(span: Span, errorType: string | undefined): void {
  if (errorType) span.setAttribute("error.type", errorType).setStatus({ code: SpanStatusCode.ERROR });
  span.end();
}

function finishWith(span: Span, { result, error }: Outcome): void {
  if (error) span.setAttribute("rpc.response.status_code", String(error.code));
  finish(span, error ? String(error.code) : result.isError === true ? "tool_error" : undefined);
}

/** The spans of one call: ours as the client's server, and below it one for each request to a server. */
export class CallSpans implements CallTrace {
  readonly #span: Span;
  #call: Call | undefined;

  constructor(
    private readonly tracer: Tracer,
    route: Route,
    method: string,
    params: JsonObject,
    peer: Peer,
  ) {
    const attributes = {
      ...describeRequest(method, params.name),
      "mcp.session.id": peer.id,
      "mcp.protocol.version": "revision" in peer ? stringOf(peer.revision) : undefined,
      "mcp_fleet.route": route.slug || undefined,
      "mcp_fleet.caller": peer.caller.id,
    };
    this.#span = tracer.startSpan(knownMethod(method), { kind: SpanKind.SERVER, attributes }, parentIn(params));
  }

  routed(call: Call): void {
    this.#call = call;
  }

  beginHop(method: string, transport: Greeting["transport"], requestId?: number): Hop {
    const [call, target] = [this.#call, this.#call?.notes.target];
    const attributes = {
      ...describeRequest(method, target?.ownName),
      ...describeServer(target?.server),
      "jsonrpc.request.id": requestId?.toString(),
      "network.transport": NETWORK_TRANSPORTS[transport],
    };
    const name = call?.method === method && isListed(call) ? `${method} ${target?.ownName}` : knownMethod(method);
    const parent = trace.setSpan(ROOT_CONTEXT, this.#span);
    const span = this.tracer.startSpan(name.slice(0, NAME_CHARS), { kind: SpanKind.CLIENT, attributes }, parent);
    const carried: Carried = {};
    propagator.inject(trace.setSpan(ROOT_CONTEXT, span), carried, defaultTextMapSetter);
    if (!carried.tracestate) delete carried.tracestate;
    return { carried, end: (outcome) => finishWith(span, outcome), fail: (error) => finish(span, faultOf(error).kind) };
  }

  end(outcome: Outcome): void {
    const call = this.#call;
    // Behind `call_tool`, the call names the tool that it stands for.
    if (call)
      this.#span.setAttributes({
        ...describeRequest(call.method, call.params.name),
        "mcp_fleet.server": call.notes.target?.server.name,
      });
    if (call && isListed(call)) this.#span.updateName(`${call.method} ${stringOf(call.params.name)}`);
    finishWith(this.#span, outcome);
  }
}
