import { createParser } from "eventsource-parser";

const META = "io.modelcontextprotocol/";
export const MODERN = "2026-07-28";

export function post({ url, headers }, body, extraHeaders = {}, signal) {
  return fetch(url, {
    method: "POST",
    headers: {
      "content-type": "application/json",
      accept: "application/json, text/event-stream",
      ...headers,
      ...extraHeaders,
    },
    body: typeof body === "string" ? body : JSON.stringify(body),
    signal,
  });
}

/** Collects a response's events as they come. `ended` resolves when the stream does. */
export function follow(response) {
  const stream = { status: response.status, events: [], messages: [], comments: [], isOpen: true };
  const parser = createParser({
    onComment: (comment) => stream.comments.push(comment),
    onEvent: (event) =>
      stream.events.push(event) && event.data.startsWith("{") && stream.messages.push(JSON.parse(event.data)),
  });
  const reading = response.body
    ?.pipeThrough(new TextDecoderStream())
    .pipeTo(new WritableStream({ write: (chunk) => parser.feed(chunk) }));
  stream.ended = Promise.allSettled([reading]).then(() => (stream.isOpen = false));
  return stream;
}

/** The last message of a response, with its status, whether it came as JSON or as a stream. */
export async function answerOf(responding) {
  const response = await responding;
  if (response.headers.get("content-type") !== "text/event-stream")
    return { status: response.status, ...(await response.json()) };
  const stream = follow(response);
  await stream.ended;
  return { status: response.status, ...stream.messages.at(-1) };
}

export const request = (method, params, id = 1) => ({ jsonrpc: "2.0", id, method, params });

export const initialize = (revision = "2025-11-25", capabilities = {}) =>
  request("initialize", { protocolVersion: revision, capabilities, clientInfo: { name: "raw", version: "1" } });

export async function openSession(route, { revision = "2025-11-25", capabilities } = {}) {
  const response = await post(route, initialize(revision, capabilities));
  const { result, error } = await answerOf(response);
  if (error) throw new Error(error.message);
  const id = response.headers.get("mcp-session-id");
  const target = {
    url: route.url,
    headers: { ...route.headers, "mcp-session-id": id, "mcp-protocol-version": result.protocolVersion },
  };
  await post(target, { jsonrpc: "2.0", method: "notifications/initialized" });
  const send = (method, params, requestId) => answerOf(post(target, request(method, params, requestId)));
  const get = (headers, signal) =>
    fetch(target.url, { headers: { accept: "text/event-stream", ...target.headers, ...headers }, signal });
  return {
    ...target,
    id,
    greeting: result,
    send,
    get,
    call: (name, args = {}, requestId) => send("tools/call", { name, arguments: args }, requestId),
    listen: async (headers, signal) => follow(await get(headers, signal)),
    end: () => fetch(target.url, { method: "DELETE", headers: target.headers }),
  };
}

export function postModern(route, method, params = {}, { capabilities = {}, headers, signal, id } = {}) {
  const _meta = { [`${META}protocolVersion`]: MODERN, [`${META}clientCapabilities`]: capabilities, ...params._meta };
  const name = params.name ?? params.uri ?? params.taskId;
  const mirrored = {
    "mcp-protocol-version": MODERN,
    "mcp-method": method,
    ...(name && { "mcp-name": name }),
    ...headers,
  };
  return post(route, request(method, { ...params, _meta }, id), mirrored, signal);
}

export const sendModern = (...args) => answerOf(postModern(...args));
