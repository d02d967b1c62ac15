// What the playground can run, and how each kind becomes a form and a request.
import { UriTemplate } from "@modelcontextprotocol/sdk/shared/uriTemplate.js";
import { joinCommandLine } from "@/lib/client-config/command-line";
import type { EntryKind } from "@/lib/contracts/catalog";
import type { PlaygroundRequest } from "@/lib/contracts/playground";
import { listOf, objectOf, stringifyJson, stringOf, type JsonObject } from "@/lib/protocol/json";
import { mirroredHeaders } from "@/lib/protocol/mirrored-headers";
import { META, MODERN_REVISION } from "@/lib/protocol/revisions";

export type Target = Pick<PlaygroundRequest, "server" | "route" | "openedIn">;

export interface Subject {
  kind: EntryKind;
  name: string;
  definition: JsonObject;
}

export function subjectKey({ route, server }: Target, { kind, name }: Pick<Subject, "kind" | "name">): string {
  return `${route ?? ""} ${server ?? ""} ${kind} ${name}`;
}

export function catalogPathOf({ route, server = "" }: Target): string {
  return route ? `/routes/${encodeURIComponent(route)}/catalog` : `/servers/${encodeURIComponent(server)}/catalog`;
}

/** A resource goes by its title, since its URI is often long and says little. */
export function titleOf({ kind, name, definition }: Subject): string {
  return (kind.startsWith("resource") && (stringOf(definition.title) || stringOf(definition.name))) || name;
}

function variablesOf(template: string): string[] {
  return [...template.matchAll(/\{[+#./;?&]?([^{}]+)\}/g)].flatMap(([, names = ""]) =>
    names.split(",").map((name) => name.replace(/\*$|:\d+$/, "")),
  );
}

export function schemaOf({ kind, name, definition }: Subject): JsonObject {
  if (kind === "tools") return objectOf(definition.inputSchema);
  const fields: JsonObject[] =
    kind === "prompts"
      ? listOf(definition.arguments).map(objectOf)
      : (kind === "resourceTemplates" ? variablesOf(name) : []).map((variable) => ({
          name: variable,
          required: name.includes(`{${variable}}`),
        }));
  return {
    type: "object",
    properties: Object.fromEntries(
      fields.map((field) => [String(field.name), { type: "string", description: stringOf(field.description) }]),
    ),
    required: fields.filter((field) => field.required).map((field) => field.name),
  };
}

export function requestFor(target: Target, { kind, name }: Subject, values: JsonObject): PlaygroundRequest {
  if (kind === "tools" || kind === "prompts") {
    return { ...target, method: kind === "tools" ? "tools/call" : "prompts/get", params: { name, arguments: values } };
  }
  const uri = kind === "resources" ? name : new UriTemplate(name).expand(values as Record<string, string>);
  return { ...target, method: "resources/read", params: { uri } };
}

/**
 * Through a route, a 2026-07-28 request, because that needs no session. On a server, the admin API.
 * Without a `key` it names a variable; with null it sends none.
 */
export function asCurl(request: PlaygroundRequest, subject: Subject, baseUrl: string, key?: string | null): string {
  const { route, method, params } = request;
  const _meta = { [META.revision]: MODERN_REVISION, [META.clientCapabilities]: {} };
  const headers = {
    "content-type": "application/json",
    ...(route && {
      accept: "application/json, text/event-stream",
      "mcp-protocol-version": MODERN_REVISION,
      ...mirroredHeaders(method, params, subject.definition),
    }),
  };
  return [
    joinCommandLine(["curl", route ? `${baseUrl}/mcp/${route}` : `${baseUrl}/api/v1/playground`]),
    ...(key === null ? [] : [`-H "authorization: Bearer ${key ?? (route ? "$FLEET_KEY" : "$FLEET_ADMIN_TOKEN")}"`]),
    ...Object.entries(headers).map(([name, value]) => joinCommandLine(["-H", `${name}: ${value}`])),
    joinCommandLine([
      "--data-raw",
      stringifyJson(route ? { jsonrpc: "2.0", id: 1, method, params: { ...params, _meta } } : request),
    ]),
  ].join(" \\\n  ");
}
