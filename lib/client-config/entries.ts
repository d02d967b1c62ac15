// Turns one server entry, in the dialect of any client, into the fields of the admin API.
import { MOST_TAGS, tag } from "@/lib/contracts/server";
import { isObject, listOf, objectOf, stringOf, type JsonObject } from "@/lib/protocol/json";
import { splitCommandLine } from "./command-line";
import type { Warn } from "./config";
import type { Dialect } from "./dialects";
import { flagOf, OTHER_FIELDS, OWN_FIELDS, REMOTE_FIELDS, STDIO_FIELDS, TOOL_FILTER } from "./entry-fields";
import { authOf } from "./oauth-fields";
import { fillPlaceholders } from "./placeholders";
import { unwrapCmd, unwrapRemote } from "./wrappers";

const SAMPLE_VALUE = /<[\w -]+>|\byour[-_ ]\w*[-_ ]?(key|token|secret)|\/path\/to\//i;
const HTTP = /^(streamable([-_ ]?http)?|http([-_]?stream)?)$/i;

function asText(value: unknown): unknown {
  return typeof value === "number" || typeof value === "boolean" ? String(value) : value;
}

/** Anything that is not a map is left for validation to name. */
function textValues(given: unknown): unknown {
  if (!isObject(given)) return Array.isArray(given) && given.length === 0 ? {} : (given ?? {});
  // In any client's file, a value that is only `$NAME` is meant as a variable.
  const spell = (value: unknown): unknown =>
    stringOf(value)?.replace(/^(Bearer )?\$([A-Z][A-Z0-9_]*)$/, "$1${$2}") ?? asText(value);
  return Object.fromEntries(Object.entries(given).map(([name, value]) => [name, spell(value)]));
}

function merged(given: unknown, more: Array<[string, string]>): unknown {
  return isObject(given) ? { ...Object.fromEntries(more), ...given } : given;
}

/** Continue's `apiKey` is a bearer token. LibreChat's says how it is sent, and may leave the key to each user. */
function apiKeyHeaders({ apiKey, name }: JsonObject): Array<[string, string]> {
  if (apiKey === undefined) return [];
  const {
    key,
    authorization_type: type,
    custom_header: header,
  } = isObject(apiKey) ? apiKey : { key: apiKey, authorization_type: "bearer", custom_header: undefined };
  const value = stringOf(asText(key)) ?? `\${${String(name).replace(/\W+/g, "_").toUpperCase()}_API_KEY}`;
  if (type === "custom") return [[stringOf(header) ?? "X-Api-Key", value]];
  return [["Authorization", `${type === "basic" ? "Basic" : "Bearer"} ${value}`]];
}

function remoteFields(entry: JsonObject, warn: Warn): JsonObject {
  const declared = stringOf(entry.type)?.trim().toLowerCase();
  const added = Object.entries(objectOf(entry.env_http_headers)).map(([name, variable]): [string, string] => [
    name,
    `\${${String(variable)}}`,
  ]);
  const tokenVariable = stringOf(entry.bearer_token_env_var);
  if (tokenVariable) added.push(["Authorization", `Bearer \${${tokenVariable}}`]);
  const target = {
    url: entry.httpUrl ?? entry.url,
    headers: merged(textValues(entry.headers), [...added, ...apiKeyHeaders(entry)]),
  };
  const { spec, operations, credentialOrigins } = entry;
  const auth = authOf(entry, warn);
  return {
    // A bare URL means different transports in different clients, so it is probed.
    type:
      entry.httpUrl !== undefined || HTTP.test(declared ?? "") ? "http" : declared === "remote" ? undefined : declared,
    // Goose fills these from the entry's own variables.
    ...(entry.env ? fillPlaceholders(target, (name) => stringOf(asText(objectOf(entry.env)[name])), true) : target),
    ...(spec !== undefined && { spec, operations, credentialOrigins }),
    ...(auth !== undefined && { auth }),
  };
}

function stdioFields(entry: JsonObject, dialect: Dialect, warn: Warn): JsonObject {
  const { command: line, args: given = [], cwd } = entry;
  const names = listOf(entry.env_vars).map((one) => stringOf(objectOf(one).name) ?? String(one));
  const passedOn = names.map((name): [string, string] => [name, `\${${name}}`]);
  const env = merged(textValues(entry.env), passedOn);
  if (!Array.isArray(given)) return { command: line, args: given, env, cwd };
  // opencode has a list here, and Cursor a whole command line. A path with spaces is told apart by its first word.
  const first = typeof line === "string" && /^[\w.-]+ /.test(line) ? splitCommandLine(line) : [line].flat();
  const words = [...first, ...listOf(given)].map(asText);
  const [command, ...args] = dialect.isOwn ? words : unwrapCmd(words, warn);
  return unwrapRemote(words, objectOf(env), warn) ?? { command, args, env, cwd };
}

function timeoutsOf(entry: JsonObject, { timeoutUnit }: Dialect, warn: Warn): JsonObject {
  const inMs = (value: unknown, unit = 1): number | undefined => {
    if (value === undefined || isObject(value)) return undefined;
    if (Number(value) > 0) return Math.ceil(Number(value) * unit);
    warn("a timeout is no number above 0, and was not imported.");
  };
  // opencode 2 has one for the start and one for requests.
  const { startup, request } = objectOf(entry.timeout);
  if (!timeoutUnit && inMs(entry.timeout))
    warn('"timeout" is in seconds for some clients and in milliseconds for others, so it was not imported.');
  const timeouts = {
    timeoutMs: inMs(entry.tool_timeout_sec, 1000) ?? inMs(request) ?? (timeoutUnit && inMs(entry.timeout, timeoutUnit)),
    startTimeoutMs: inMs(entry.startup_timeout_sec, 1000) ?? inMs(entry.startup_timeout_ms ?? startup),
  };
  return Object.fromEntries(Object.entries(timeouts).filter(([, value]) => value));
}

/** What is neither true nor false is left for validation to name. */
function enabledOf({ enabled, disabled }: JsonObject): unknown {
  const [isOn, isOff] = [flagOf(enabled), flagOf(disabled)];
  return typeof isOff === "boolean" ? !isOff && (isOn ?? true) : (isOff ?? isOn);
}

/** Other clients have tags too, in any form, and one that does not fit here is no reason to refuse a server. */
function tagsOf({ tags: given }: JsonObject, warn: Warn): JsonObject {
  if (given === undefined) return {};
  const all = [given].flat().map((one) => stringOf(asText(one))?.trim().replace(/\s+/g, "-"));
  const tags = all.filter((one) => tag.safeParse(one).success).slice(0, MOST_TAGS);
  if (tags.length < all.length)
    warn(`not all "tags" were imported. A server has up to ${MOST_TAGS}, each a short word.`);
  return { tags };
}

function warnOfUnread(entry: JsonObject, isRemote: boolean, warn: Warn): void {
  const read = [...OWN_FIELDS, ...OTHER_FIELDS, ...(isRemote ? [...REMOTE_FIELDS, "env_vars"] : STDIO_FIELDS)];
  const fillsTarget = (name: string): boolean => JSON.stringify([entry.url, entry.headers]).includes(`{${name}}`);
  for (const [field, value] of Object.entries(entry)) {
    const isEmpty = typeof value === "object" && Object.keys(value ?? {}).length === 0;
    if (isEmpty || read.includes(field) || (field === "tools" && String(value) === "*")) continue;
    if (field === "env" && Object.keys(objectOf(value)).every(fillsTarget)) continue;
    if (TOOL_FILTER.test(field)) warn(`"${field}" was not imported. Tools are switched off on a route.`);
    else if (field === "envFile") warn('"envFile" was not read. Add its variables to the server.');
    else warn(`"${field}" has no counterpart here, and was not imported.`);
  }
}

/** Takes an entry with the usual names. */
export function toServerFields(entry: JsonObject, dialect: Dialect, warn: Warn): JsonObject {
  const isDeclaredRemote = /^(sse|remote|streamable)$|http$/i.test(String(entry.type)) && entry.url !== undefined;
  const isRemote = entry.command === undefined || isDeclaredRemote;
  const target = isRemote ? remoteFields(entry, warn) : stdioFields(entry, dialect, warn);
  warnOfUnread(entry, isRemote, warn);
  for (const [name, value] of Object.entries(objectOf(target.env ?? target.headers)))
    if (value === null) warn(`${name} is null, so it is not set.`);
  if (SAMPLE_VALUE.test(JSON.stringify({ ...target, spec: undefined })))
    warn("a value looks like a README's sample. Replace it with your own.");
  return {
    ...target,
    ...timeoutsOf(entry, dialect, warn),
    ...tagsOf(entry, warn),
    ...Object.fromEntries(OWN_FIELDS.filter((field) => entry[field] != null).map((field) => [field, entry[field]])),
    ...(!isRemote && entry.sandbox !== undefined && { sandbox: entry.sandbox }),
    // Zed has a word here, for where its extension comes from.
    ...(objectOf(entry.source).registry !== undefined && { source: entry.source }),
    enabled: enabledOf(entry),
  };
}
