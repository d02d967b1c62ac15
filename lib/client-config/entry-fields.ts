// The fields of a server's entry, under each client's name for them.
import { isObject, objectOf, stringOf, without, type JsonObject } from "@/lib/protocol/json";

const words = (text: string): string[] => text.split(/\s+/);

/** From a client's name for a field to the usual one. */
const ALIASES = new Map([
  ["cmd", "command"], // Goose
  ["uri", "url"], // Goose
  ["envs", "env"], // Goose
  ["env_keys", "env_vars"], // Goose
  ["environment", "env"], // opencode
  ["serverUrl", "url"], // Windsurf
  ["baseUrl", "url"], // Cherry Studio
  ["isActive", "enabled"], // Cherry Studio
  ["http_headers", "headers"], // Codex
  ["transportType", "type"], // Cline
  ["transport", "type"],
  ["working_directory", "cwd"],
  ["initTimeout", "startup_timeout_ms"], // LibreChat
  ["connectionTimeout", "startup_timeout_ms"], // Continue
]);

export const OWN_FIELDS = words(
  "description protocol isolation forwardRoots timeoutMs startTimeoutMs idleMs proxy review maxCalls personal forwardHeaders",
);
export const STDIO_FIELDS = words("command args env env_vars cwd sandbox");
export const REMOTE_FIELDS = words(
  `url httpUrl headers env_http_headers bearer_token_env_var apiKey auth oauth requiresOAuth spec operations credentialOrigins`,
);
/** Read, or of no consequence outside the client's own window. */
export const OTHER_FIELDS = words(
  `name tags type source enabled disabled timeout tool_timeout_sec startup_timeout_sec startup_timeout_ms customUserVars
  title display_name serverName iconPath faviconUrl chatMenu bundled gallery version`,
);
export const TOOL_FILTER = /^((en|dis)abled_?tools|(in|ex)cludeTools|available_tools|tools)$/i;
const KNOWN = new Set([
  ...[OWN_FIELDS, STDIO_FIELDS, REMOTE_FIELDS].flat(),
  ...OTHER_FIELDS.filter((field) => field !== "version"),
  ...words("autoApprove alwaysAllow trust envFile"),
]);
/** Left empty, these clear what is saved. Other empty fields are as good as missing. */
const CLEARABLE = words("description cwd auth operations credentialOrigins");
const TRANSPORT = /^(stdio|openapi|local|remote|sse|streamable|(streamable[-_]?)?http)$/i;

/** YAML has several spellings of each, and people quote them. Anything else is given back as it is. */
export function flagOf(value: unknown): unknown {
  const word = stringOf(value)?.trim() ?? "";
  return /^(true|yes|on)$/i.test(word) ? true : /^(false|no|off)$/i.test(word) ? false : value;
}

/** An entry in one flat form, with the usual names. */
export function withUsualNames(given: JsonObject): JsonObject {
  // Older Zed settings nest the command, and older Continue ones the transport.
  const command = isObject(given.command) && { ...without(given.command, "path"), command: given.command.path };
  const transport = isObject(given.transport) && { transport: undefined, ...given.transport };
  // Continue and Cline keep headers among the options of a request.
  const options = {
    requestOptions: undefined,
    requestInit: undefined,
    ...objectOf(given.requestOptions ?? given.requestInit),
  };
  const fields = Object.entries({ ...given, ...options, ...command, ...transport }).filter(
    ([field, value]) => value !== undefined && (CLEARABLE.includes(field) || (value !== null && value !== "")),
  );
  const aliased = fields.flatMap(([field, value]) => (ALIASES.has(field) ? [[ALIASES.get(field)!, value]] : []));
  return Object.fromEntries([...aliased, ...fields.filter(([field]) => !ALIASES.has(field))]) as JsonObject;
}

export function isEntry(value: unknown): boolean {
  const { type, command, url, httpUrl, spec } = withUsualNames(objectOf(value));
  return (
    type === "fleet" || [Array.isArray(command) ? command[0] : command, url, httpUrl, spec].some((one) => stringOf(one))
  );
}

/** For where no key says that it is a server: many things have a `url` or a `command`. */
export function isPlainlyEntry(value: unknown): value is JsonObject {
  if (!isObject(value) || !isEntry(value)) return false;
  const entry = withUsualNames(value);
  if (entry.type !== undefined) return TRANSPORT.test(stringOf(entry.type) ?? "");
  if (["cmd", "uri", "baseUrl"].some((field) => field in value)) return false;
  const isTelling =
    entry.command === undefined
      ? /\b(mcp|sse)\b/.test(String(entry.url ?? entry.httpUrl)) && !entry.version
      : Array.isArray(entry.args);
  return isTelling || Object.keys(entry).every((field) => KNOWN.has(field) || TOOL_FILTER.test(field));
}
