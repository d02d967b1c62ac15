import { randomBytes } from "node:crypto";
import { afterAll, beforeAll, expect, test } from "vitest";
import { serveApi } from "../fixtures/http-api.mjs";
import { textOf } from "../support/clients.mjs";
import { Fleet, until } from "../support/fleet.mjs";
import { apiWith, asText, one } from "../support/openapi.mjs";
import { answerOf, openSession, post, request, sendModern } from "../support/raw.mjs";
import { stdioFixture } from "../support/servers.mjs";
import { ownFleet, remoteFixture } from "../support/vitest.mjs";

const [SERVER, CLIENT, ERROR] = [2, 3, 2];
const PARENT = "00f067aa0ba902b7";
let collector, fleet, stdio;

beforeAll(async () => {
  collector = await serveApi({ "/v1/traces": {} });
  const env = {
    OTEL_EXPORTER_OTLP_ENDPOINT: collector.url,
    OTEL_EXPORTER_OTLP_PROTOCOL: "http/json",
    OTEL_EXPORTER_OTLP_HEADERS: "x-team=blue",
    OTEL_SERVICE_NAME: "gateway-under-test",
    OTEL_BSP_SCHEDULE_DELAY: "20",
  };
  fleet = await Fleet.start({ env });
  stdio = await fleet.addRoute([await fleet.addServer({ name: "probe", ...stdioFixture() })]);
});
afterAll(() => fleet.stop().then(collector.close));

function newTrace(flags = "01") {
  const id = randomBytes(16).toString("hex");
  return { id, traceparent: `00-${id}-${PARENT}-${flags}` };
}

const flatten = (attributes) => Object.fromEntries(attributes.map(({ key, value }) => [key, Object.values(value)[0]]));
const exported = () => collector.requests.flatMap(({ body }) => JSON.parse(body).resourceSpans);

/** Waits for the gateway's span as a server, which is the last of a trace to end. */
async function spansOf({ id }) {
  const find = (kind) =>
    exported()
      .flatMap(({ scopeSpans }) => scopeSpans.flatMap(({ spans }) => spans))
      .filter((span) => span.traceId === id && span.kind === kind)
      .map((span) => ({ ...span, attributes: flatten(span.attributes) }))[0];
  return { server: await until(() => find(SERVER)), client: find(CLIENT) };
}

const seenBy = ({ result }) => JSON.parse(textOf(result));

test("the client's trace runs through two spans to the server, without arguments or results", async () => {
  const [trace, session] = [newTrace(), await openSession(stdio)];
  const _meta = { traceparent: trace.traceparent, tracestate: "vendor=1", baggage: "a=b" };
  const params = { name: "probe__inspect", arguments: { note: "marker-argument" }, _meta };
  const seen = seenBy(
    await answerOf(post(session, request("tools/call", params), { traceparent: newTrace().traceparent })),
  );
  const { server, client } = await spansOf(trace);

  expect(server).toMatchObject({ name: "tools/call probe__inspect", parentSpanId: PARENT });
  expect(server.attributes).toEqual({
    "mcp.method.name": "tools/call",
    "mcp.session.id": (await fleet.get(`/calls?route=${stdio.slug}`)).items[0].session,
    "mcp.protocol.version": "2025-11-25",
    "gen_ai.operation.name": "execute_tool",
    "gen_ai.tool.name": "probe__inspect",
    "mcp_fleet.route": stdio.slug,
    "mcp_fleet.server": "probe",
    "mcp_fleet.caller": `key:${stdio.keyId}`,
  });
  expect(client).toMatchObject({
    name: "tools/call inspect",
    parentSpanId: server.spanId,
    attributes: { "network.transport": "pipe" },
  });
  expect(seen.params._meta).toMatchObject({ ..._meta, traceparent: `00-${trace.id}-${client.spanId}-01` });
  expect(JSON.stringify(seen.env)).not.toContain("OTEL_");
  expect(JSON.stringify(exported())).not.toContain("marker-argument");
  expect(flatten(exported()[0].resource.attributes)["service.name"]).toBe("gateway-under-test");
  expect(collector.requests[0].headers["x-team"]).toBe("blue");
});

test.each([
  ["a 2025 HTTP", { era: "legacy" }],
  ["a 2026 HTTP", { era: "modern" }],
  ["an SSE", { transport: "sse" }],
])("a trace in an HTTP header reaches %s server as a header and in _meta", async (_kind, options) => {
  const received = [];
  const remote = await remoteFixture({ ...options, guard: ({ headers }) => received.push(headers) });
  const route = await fleet.addPassThrough({ url: remote.url });
  const trace = newTrace();
  const headers = { traceparent: trace.traceparent, tracestate: "vendor=1" };
  const seen = seenBy(await sendModern(route, "tools/call", { name: "inspect" }, { headers }));
  const { client } = await spansOf(trace);
  const carried = { ...headers, traceparent: `00-${trace.id}-${client.spanId}-01` };
  expect(seen.params._meta).toMatchObject(carried);
  expect(received.filter(({ traceparent }) => traceparent)).toMatchObject([carried]);
  expect(client.attributes).toMatchObject({ "network.transport": "tcp", "server.address": "127.0.0.1" });
});

test("an OpenAPI server gets the header", async () => {
  const [api, trace] = [await apiWith(), newTrace()];
  const route = await fleet.addPassThrough({ spec: asText(one({})), url: api.url });
  await sendModern(route, "tools/call", { name: "run", _meta: { traceparent: trace.traceparent } });
  expect(api.requests[0].headers.traceparent).toBe(`00-${trace.id}-${(await spansOf(trace)).client.spanId}-01`);
});

test.each([
  ["probe__fail", "tools/call probe__fail", "tool_error"],
  ["probe__refuse", "tools/call probe__refuse", "-32050"],
  ["made-up", "tools/call", "-32602"],
])("a call of %s is the failed span %s, of type %s", async (name, spanName, type) => {
  const trace = newTrace();
  await sendModern(stdio, "tools/call", { name, _meta: { traceparent: trace.traceparent } });
  const { server } = await spansOf(trace);
  expect(server).toMatchObject({ name: spanName, attributes: { "error.type": type } });
  expect(server.status).toEqual({ code: ERROR });
});

test("a malformed parent starts a new trace, and one that is not sampled is carried but not exported", async () => {
  const inspect = async (_meta) =>
    seenBy(await sendModern(stdio, "tools/call", { name: "probe__inspect", _meta })).params._meta;
  const unsampled = newTrace("00");
  expect((await inspect({ traceparent: unsampled.traceparent })).traceparent).toMatch(
    new RegExp(`^00-${unsampled.id}-\\w{16}-00$`),
  );
  const fresh = await inspect({ traceparent: { not: "text" }, tracestate: "stale=1" });
  expect(fresh.tracestate).toBeUndefined();
  expect((await spansOf({ id: fresh.traceparent.split("-")[1] })).server.parentSpanId).toBeUndefined();
  expect(JSON.stringify(exported())).not.toContain(unsampled.id);
});

test("protobuf is the default, the sampler is obeyed, and shutdown sends what is left", async () => {
  const own = await apiWith({ "/own/path": "" });
  const env = {
    OTEL_EXPORTER_OTLP_TRACES_ENDPOINT: `${own.url}/own/path`,
    OTEL_TRACES_SAMPLER: "parentbased_always_off",
    OTEL_BSP_SCHEDULE_DELAY: "600000",
  };
  const gateway = await ownFleet({ env });
  const [route, trace] = [await gateway.addRoute([]), newTrace()];
  await sendModern(route, "tools/list", { _meta: { traceparent: trace.traceparent } });
  await sendModern(route, "prompts/list");
  expect(own.requests).toEqual([]);
  await gateway.stop();
  const [{ url, headers, body }] = own.requests;
  expect([url, headers["content-type"]]).toEqual(["/own/path", "application/x-protobuf"]);
  expect(body).toContain(Buffer.from(trace.id, "hex").toString("latin1"));
  expect(body).not.toContain("prompts/list");
});

test("a collector that refuses is reported, and one that never answers holds up neither calls nor shutdown", async () => {
  const dead = await apiWith({ "/v1/traces": (response) => response.writeHead(403).end() });
  const env = {
    OTEL_EXPORTER_OTLP_ENDPOINT: dead.url,
    OTEL_BSP_SCHEDULE_DELAY: "1",
    OTEL_EXPORTER_OTLP_TIMEOUT: "600000",
    OTEL_BSP_EXPORT_TIMEOUT: "600000",
  };
  const gateway = await ownFleet({ env });
  const route = await gateway.addRoute([]);
  await sendModern(route, "tools/list");
  await until(() => gateway.output.includes("Traces could not be sent"));

  dead.pages["/v1/traces"] = () => {};
  await sendModern(route, "tools/list");
  await until(() => dead.requests.length === 2);
  expect((await sendModern(route, "tools/list")).result.tools).toEqual([]);
  expect(await gateway.stop()).toBe(0);
});
