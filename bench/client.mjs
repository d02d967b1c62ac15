// An MCP client on bare `node:http`: the official ones cost more than the gateways that are being measured.
import { Agent, request } from "node:http";

const PROTOCOL_VERSION = "2025-06-18";
const MODERN_VERSION = "2026-07-28";
const CLIENT_INFO = { name: "load", version: "1.0.0" };
const ENVELOPE = {
  "io.modelcontextprotocol/protocolVersion": MODERN_VERSION,
  "io.modelcontextprotocol/clientCapabilities": {},
  "io.modelcontextprotocol/clientInfo": CLIENT_INFO,
};

function send(url, options, body) {
  return new Promise((resolve, reject) => request(url, options, resolve).on("error", reject).end(body));
}

/** Calls `onData` with the data of each server-sent event. */
function readEvents(stream, onData) {
  let buffer = "";
  // Stopping a gateway breaks its streams.
  stream.on("error", () => {});
  stream.setEncoding("utf8").on("data", (chunk) => {
    buffer += chunk;
    if (!chunk.includes("\n")) return;
    const lines = buffer.split("\n");
    buffer = lines.pop();
    for (const line of lines) if (line.startsWith("data:") && line.length > 6) onData(line.slice(5).trim());
  });
}

function streamableChannel(url, headers, agent) {
  const sent = { ...headers, "content-type": "application/json", accept: "application/json, text/event-stream" };
  return async (message, more) => {
    const options = { method: "POST", headers: more ? { ...sent, ...more } : sent, agent };
    const response = await send(url, options, JSON.stringify(message));
    if (message.method === "initialize") {
      sent["mcp-protocol-version"] = PROTOCOL_VERSION;
      if (response.headers["mcp-session-id"]) sent["mcp-session-id"] = response.headers["mcp-session-id"];
    }
    const parts = [];
    const streamed = response.headers["content-type"]?.startsWith("text/event-stream");
    if (streamed) readEvents(response, (data) => parts.push(data));
    else response.setEncoding("utf8").on("data", (chunk) => parts.push(chunk));
    await new Promise((resolve, reject) => response.on("end", resolve).on("error", reject));
    if (response.statusCode >= 300) throw new Error(`HTTP ${response.statusCode}: ${parts.join("").slice(0, 200)}`);
    if (message.id === undefined) return undefined;
    return streamed ? parts.map((p) => JSON.parse(p)).find((m) => m.id === message.id) : JSON.parse(parts.join(""));
  };
}

async function sseChannel(url, headers, agent) {
  const waiting = new Map();
  const stream = await send(url, { headers: { ...headers, accept: "text/event-stream" }, agent });
  if (stream.statusCode !== 200) throw new Error(`HTTP ${stream.resume().statusCode}`);
  const endpoint = await new Promise((resolve) =>
    readEvents(stream, (data) => {
      if (!data.startsWith("{")) return resolve(new URL(data, url));
      const message = JSON.parse(data);
      waiting.get(message.id)?.(message);
      waiting.delete(message.id);
    }),
  );
  const options = { method: "POST", headers: { ...headers, "content-type": "application/json" }, agent };
  return async (message) => {
    const reply = message.id === undefined ? undefined : new Promise((resolve) => waiting.set(message.id, resolve));
    const response = (await send(endpoint, options, JSON.stringify(message))).resume();
    if (response.statusCode >= 300) throw new Error(`HTTP ${response.statusCode}`);
    return reply;
  };
}

/** `wire` is "legacy" or "modern" for Streamable HTTP in that era, or "sse". */
export async function openSession({ url, headers = {}, wire = "legacy" }) {
  const agent = new Agent({ keepAlive: true });
  const channel = await (wire === "sse" ? sseChannel : streamableChannel)(new URL(url), headers, agent);
  let lastId = 0;
  const ask = async (method, params, more) => {
    const id = ++lastId;
    const answer = await channel({ jsonrpc: "2.0", id, method, params }, more);
    if (answer.id !== id || !answer.result) throw new Error(`${method} got ${JSON.stringify(answer).slice(0, 200)}`);
    return answer.result;
  };
  const askModern = (method, params) =>
    ask(
      method,
      { ...params, _meta: ENVELOPE },
      { "mcp-protocol-version": MODERN_VERSION, "mcp-method": method, ...(params.name && { "mcp-name": params.name }) },
    );

  if (wire !== "modern") {
    await ask("initialize", { protocolVersion: PROTOCOL_VERSION, capabilities: {}, clientInfo: CLIENT_INFO });
    await channel({ jsonrpc: "2.0", method: "notifications/initialized" });
  }
  // mcp-hub stays busy long after a stream has closed, which would slow every later round. These end with the process.
  const close = () => wire !== "sse" && agent.destroy();
  return { ask: wire === "modern" ? askModern : ask, close };
}
