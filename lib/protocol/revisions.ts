import { objectOf, without, type JsonObject } from "./json";

export type Era = "legacy" | "modern";

export const MODERN_REVISION = "2026-07-28";
export const LATEST_LEGACY_REVISION = "2025-11-25";
export const LEGACY_REVISIONS: readonly string[] = [LATEST_LEGACY_REVISION, "2025-06-18", "2025-03-26", "2024-11-05"];
export const REVISIONS: readonly string[] = [MODERN_REVISION, ...LEGACY_REVISIONS];

export const META = {
  revision: "io.modelcontextprotocol/protocolVersion",
  clientInfo: "io.modelcontextprotocol/clientInfo",
  clientCapabilities: "io.modelcontextprotocol/clientCapabilities",
  logLevel: "io.modelcontextprotocol/logLevel",
  serverInfo: "io.modelcontextprotocol/serverInfo",
  subscriptionId: "io.modelcontextprotocol/subscriptionId",
  /** Ours, sent only between gateways: the servers that a route leads to, by which a loop is found. */
  reaches: "mcp-fleet/reaches",
} as const;

export const TASKS_EXTENSION = "io.modelcontextprotocol/tasks";
export const SKILLS_EXTENSION = "io.modelcontextprotocol/skills";
export const APPS_EXTENSION = "io.modelcontextprotocol/ui";

/** The requests that make a server work. Limits count these, and a server may interrupt them to ask for input. */
export const CALL_METHODS: ReadonlySet<string> = new Set(["tools/call", "prompts/get", "resources/read"]);

export function metaOf(holder: JsonObject | undefined): JsonObject {
  return objectOf(holder?._meta);
}

export function withMeta(holder: JsonObject | undefined, meta: JsonObject): JsonObject {
  return { ...holder, _meta: { ...metaOf(holder), ...meta } };
}

/** Removes keys from `_meta`, and `_meta` itself when nothing else is in it. */
export function withoutMeta(holder: JsonObject, keys: readonly string[]): JsonObject {
  const { _meta, ...rest } = holder;
  const meta = objectOf(_meta);
  return Object.keys(meta).every((key) => keys.includes(key)) ? rest : { ...rest, _meta: without(meta, ...keys) };
}
