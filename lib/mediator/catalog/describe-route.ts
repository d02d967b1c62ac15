import { GATEWAY_INFO } from "@/lib/protocol/identity";
import { isObject, objectOf, type JsonObject } from "@/lib/protocol/json";
import { APPS_EXTENSION, TASKS_EXTENSION } from "@/lib/protocol/revisions";
import type { RouteCatalog } from "./route-catalog";
import { skillCapabilities } from "./skill-sources";

export interface RouteDescription {
  serverInfo: JsonObject;
  capabilities: JsonObject;
  instructions?: string;
}

// All of these, always: a server that is added later must not need a new handshake.
const ROUTE_CAPABILITIES = {
  tools: { listChanged: true },
  prompts: { listChanged: true },
  resources: { listChanged: true, subscribe: true },
  completions: {},
  logging: {},
};

// In place of the servers' own, which would undo the saving.
const SEARCH_INSTRUCTIONS = "Find a tool with search_tools, then run it with call_tool.";

function merge(a: JsonObject, b: JsonObject): JsonObject {
  const merged = Object.entries(b).map(([key, value]) => [
    key,
    isObject(a[key]) && isObject(value) ? merge(a[key], value) : value,
  ]);
  return { ...a, ...Object.fromEntries(merged) } as JsonObject;
}

/** Only the optional capabilities whose requests can be routed to the right server. */
function routable({ tasks, extensions }: JsonObject): JsonObject {
  const known = Object.entries(objectOf(extensions)).filter(
    ([name]) => name === APPS_EXTENSION || name === TASKS_EXTENSION,
  );
  return { ...(isObject(tasks) && { tasks }), ...(known.length > 0 && { extensions: Object.fromEntries(known) }) };
}

/** What a client learns from `initialize` or `server/discover`. */
export function describeRoute(routeCatalog: RouteCatalog): RouteDescription {
  const { route, sources, passThrough } = routeCatalog;
  if (passThrough?.catalog) {
    const { serverInfo, capabilities, instructions } = passThrough.catalog;
    // The gateway finds changes by polling even where the server reports none.
    const lists = ["tools", "prompts", "resources"].filter((list) => capabilities[list]);
    return {
      serverInfo: { name: passThrough.server.name, version: "", ...serverInfo },
      capabilities: merge(capabilities, Object.fromEntries(lists.map((list) => [list, { listChanged: true }]))),
      instructions,
    };
  }

  const enabled = sources.filter(({ server }) => server.enabled);
  const instructions = enabled.flatMap((source) => {
    const [{ server }, text] = [source, routeCatalog.instructionsOf(source)];
    const naming = route.prefix ? ` (tools and prompts named ${server.name}__…)` : "";
    return text ? [`# ${server.name}${naming}\n\n${text}`] : [];
  });
  return {
    serverInfo: { ...GATEWAY_INFO, title: `${route.slug} (${GATEWAY_INFO.title})` },
    capabilities: enabled
      .map(({ catalog }) => routable(catalog?.capabilities ?? {}))
      .reduce(merge, { ...ROUTE_CAPABILITIES, ...skillCapabilities(sources) }),
    instructions:
      route.mode === "search" ? SEARCH_INSTRUCTIONS : instructions.length > 0 ? instructions.join("\n\n") : undefined,
  };
}
