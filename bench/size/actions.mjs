// What admins, members and searching clients do. Answers are read to their end, and large ones are not parsed.
import { ADMIN_TOKEN } from "../../e2e/support/fleet.mjs";
import { openSession } from "../client.mjs";
import { toolsOf } from "./catalogs.mjs";
import { range } from "./fill.mjs";

const TOOL = `server-7/${toolsOf(7)[0].name}`;

function describeApi(operations) {
  const properties = Object.fromEntries(
    range(10).map((at) => [`field${at}`, { type: "string", description: "A field." }]),
  );
  const content = { "application/json": { schema: { $ref: "#/components/schemas/Thing" } } };
  const post = (at) => ({
    operationId: `make${at}`,
    summary: `Makes thing ${at}.`,
    requestBody: { content },
    responses: {},
  });
  return JSON.stringify({
    openapi: "3.0.3",
    info: { title: "Things", version: "1" },
    paths: Object.fromEntries(range(operations).map((at) => [`/things/${at}`, { post: post(at) }])),
    components: { schemas: { Thing: { type: "object", properties } } },
  });
}

export const createKey = (fleet) => fleet.api("POST", "/keys", { name: "another", routes: ["all"] });
export const switchTool = (fleet, enabled) => fleet.api("PATCH", "/routes/all", { tools: { [TOOL]: { enabled } } });

export function actionsOn({ fleet, origin, servers, routes, member }) {
  const ask = (method, path, body) => async () => {
    const headers = { authorization: `Bearer ${ADMIN_TOKEN}` };
    const response = await fetch(`${fleet.url}/api/v1${path}`, { method, headers, body: body && JSON.stringify(body) });
    if (!response.ok) throw new Error(`${method} ${path}: ${response.status} ${await response.text()}`);
    await response.body?.pipeTo(new WritableStream());
  };
  const get = (path) => ask("GET", path);
  const config = (count) => ({
    mcpServers: Object.fromEntries(range(count).map((at) => [`new-${at}`, { url: `${origin}/${at}`, disabled: true }])),
  });
  const searchAsClient = async () => {
    const session = await openSession(routes.search);
    const { structuredContent } = await session.ask("tools/call", {
      name: "search_tools",
      arguments: { query: "stock price" },
    });
    if (structuredContent.tools.length === 0) throw new Error("The search found nothing.");
    session.close();
  };
  const spec = describeApi(1000);
  return {
    "Search all tools, the first time": get("/tools?search=stock+price"),
    "`search_tools`, from a new client": searchAsClient,
    "Create a key": () => createKey(fleet),
    "Switch a tool off": () => switchTool(fleet, false),
    "`search_tools` after that": searchAsClient,
    "Rename a tool, and read its route": async () => {
      await ask("PATCH", "/routes/all", { tools: { [TOOL]: { name: "renamed" } } })();
      await get("/routes/all/tools?limit=100")();
    },
    "Create a route with all servers, and read it": async () => {
      await ask("POST", "/routes", { slug: "second", servers })();
      await get("/routes/second/tools?limit=100")();
    },
    "Add up a route's tools, the first time": get("/routes/all/tool-summary"),
    "Filter a route's tools": get("/routes/all/tools?limit=100&search=stock+price"),
    "Read all of a route's tools": get("/routes/all/tools"),
    "Read a route's whole catalog": get("/routes/all/catalog"),
    "Open a tool, with its advice": get(`/tools/entry?server=server-7&name=${TOOL.split("/")[1]}`),
    "Edit a server": ask("PATCH", "/servers/server-8", { description: "Edited" }),
    "Delete a server": ask("DELETE", "/servers/server-9"),
    "List all servers": get("/servers?limit=5000"),
    "List all keys": get("/keys?limit=10000"),
    "List all users": get("/users?limit=5000"),
    "Filter calls, with no match": get("/calls?route=none"),
    "Search calls, with no match": get("/calls?search=nothing+like+this"),
    "Filter calls by one tool": get(`/calls?server=server-7&tool=${TOOL.split("/")[1]}`),
    "A member's own calls": () => member.api("GET", "/calls"),
    "Traffic and rankings of a week": () =>
      Promise.all([get("/traffic?range=7d")(), get("/traffic/rankings?range=7d")()]),
    "Usage by person, of all time": get("/usage?by=user"),
    "Usage by tool, of the last 90 minutes": get(
      `/usage?by=tool&from=${new Date(Date.now() - 5_400_000).toISOString()}`,
    ),
    "List the unused tools": get("/usage/unused?of=tools"),
    "Export usage by tool as CSV": get("/usage.csv?by=tool"),
    "Search the audit trail, with no match": get("/audit?search=nothing+like+this"),
    "Export all calls as CSV": get("/calls.csv"),
    "Export the config": get("/export"),
    "Preview an import of 4,000 servers": ask("POST", "/import?dryRun=true", config(4000)),
    "Import 1,000 servers": ask("POST", "/import", config(1000)),
    "Preview an API of 1,000 operations": ask("POST", "/openapi-previews", { spec, url: origin }),
    "Add that API as a server": () => fleet.addServer({ name: "things", spec, url: origin }),
  };
}
