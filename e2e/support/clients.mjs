// The official clients of both eras behind one small face, and a raw one for what they will not send.
import * as v2 from "@modelcontextprotocol/client";
import * as v2Stdio from "@modelcontextprotocol/client/stdio";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { SSEClientTransport } from "@modelcontextprotocol/sdk/client/sse.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import * as types from "@modelcontextprotocol/sdk/types.js";
import { CLI } from "./fleet.mjs";

export const ALL_CAPABILITIES = { elicitation: { form: {}, url: {} }, sampling: {}, roots: { listChanged: true } };

const v1 = { SSEClientTransport, StreamableHTTPClientTransport, StdioClientTransport };
const QUESTIONS = {
  "elicitation/create": types.ElicitRequestSchema,
  "sampling/createMessage": types.CreateMessageRequestSchema,
  "roots/list": types.ListRootsRequestSchema,
};

function transportFor(sdk, transport, { url, headers, key, authProvider }) {
  const options = { requestInit: { headers }, authProvider };
  if (transport === "http") return new sdk.StreamableHTTPClientTransport(new URL(url), options);
  if (transport === "sse") return new sdk.SSEClientTransport(new URL(`${url}/sse`), options);
  return new sdk.StdioClientTransport({
    command: process.execPath,
    args: [CLI, "connect", url],
    env: { FLEET_KEY: key },
    stderr: "ignore",
  });
}

export const textOf = (result) => result.content[0].text;

export async function connect(
  route,
  { era = "legacy", transport = "http", capabilities = {}, name = "test", root = "file:///work" } = {},
) {
  const isModern = era === "modern";
  const info = { name, version: "1.0.0" };
  const client = isModern
    ? new v2.Client(info, { capabilities, versionNegotiation: { mode: { pin: "2026-07-28" } } })
    : new Client(info, { capabilities });
  const [notifications, questions] = [[], []];
  const answers = {
    "elicitation/create": ({ mode }) =>
      mode === "url" ? { action: "accept" } : { action: "accept", content: { name } },
    "sampling/createMessage": () => ({ role: "assistant", model: "none", content: { type: "text", text: "sampled" } }),
    "roots/list": () => ({ roots: [{ uri: root }] }),
  };
  for (const [method, schema] of Object.entries(QUESTIONS)) {
    if (!capabilities[method.split("/")[0]]) continue;
    client.setRequestHandler(
      isModern ? method : schema,
      ({ params }) => (questions.push({ method, params }), answers[method](params ?? {})),
    );
  }
  client.fallbackNotificationHandler = async (notification) => void notifications.push(notification);
  await client.connect(route.transport ?? transportFor(isModern ? { ...v2, ...v2Stdio } : v1, transport, route));

  const call = (tool, args = {}, options, _meta) => {
    const params = { name: tool, arguments: args, ...(_meta && { _meta }) };
    return isModern ? client.callTool(params, options) : client.callTool(params, undefined, options);
  };
  return {
    client,
    questions,
    answers,
    call,
    text: async (...args) => textOf(await call(...args)),
    json: async (...args) => JSON.parse(textOf(await call(...args))),
    toolNames: async () => (await client.listTools()).tools.map((tool) => tool.name),
    received: (method) =>
      notifications.filter((one) => one.method === `notifications/${method}`).map((one) => one.params ?? {}),
    close: () => client.close(),
  };
}
