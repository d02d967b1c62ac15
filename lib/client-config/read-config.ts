import { looksLikeDescription } from "@/lib/contracts/openapi";
import { messageOf, Problem } from "@/lib/contracts/problem";
import { SLUG_LENGTH, toSlug } from "@/lib/contracts/slug";
import { canonicalJson, isObject, listOf, objectOf, stringOf, type JsonObject } from "@/lib/protocol/json";
import { suggestName } from "./command-line";
import { decodeText, unreadable } from "./decode";
import { readDocuments, SERVER_KEYS } from "./documents";
import { isEntry, toServerFields } from "./entries";

export interface ConfigEntry {
  /** A slug, unique within the file. */
  name: string;
  givenName: string;
  line: number;
  /** As the admin API names them, not yet validated, and with placeholders unfilled. */
  fields: JsonObject;
}

export interface Config {
  servers: ConfigEntry[];
  routes: ConfigEntry[];
  /** VS Code's descriptions of its `${input:…}` placeholders. */
  inputs: JsonObject[];
  warnings: string[];
  /** Whether it is in our own format, which only we write `routes` into. */
  isExport: boolean;
}

export function freeName(wanted: string, isTaken: (name: string) => boolean): string {
  let name = wanted;
  for (let number = 2; isTaken(name); number++)
    name = `${wanted.slice(0, SLUG_LENGTH - 5).replace(/-$/, "")}-${number}`;
  return name;
}

/** The parsers keep no positions, so an entry is found by its name. */
function lineOf(text: string, name: string): number {
  const places = [JSON.stringify(name), `.${name}]`, name].map((spelling) => text.indexOf(spelling));
  return text.slice(0, places.find((place) => place >= 0) ?? 0).split("\n").length;
}

function named(collection: unknown, nameField: string): Array<[string, unknown]> {
  if (!Array.isArray(collection)) return Object.entries(objectOf(collection));
  return collection.map((item: unknown) => [stringOf(objectOf(item)[nameField]) ?? "", item]);
}

/** Adds what a client says about an entry outside of it: that it is switched off, or which project it runs in. */
function inContext(top: JsonObject, holder: JsonObject, [name, entry]: [string, unknown]): [string, unknown] {
  if (!isObject(entry)) return [name, entry];
  const isOff = [holder.disabledMcpServers, objectOf(top.mcp).excluded].some((names) => listOf(names).includes(name));
  const project = Object.entries(objectOf(top.projects)).find(([, one]) => one === holder)?.[0];
  const isRelative = [entry.command, ...listOf(entry.args)].some((word) =>
    /^\.\.?([/\\]|$)|^[\w-][\w/-]*\.(m?js|ts|py|sh)$/.test(stringOf(word) ?? ""),
  );
  return [name, { ...(project && isRelative && { cwd: project }), ...entry, ...(isOff && { disabled: true }) }];
}

function findEntries(document: unknown): Array<[string, unknown]> {
  const top = objectOf(document);
  // VS Code's settings.json nests them under "mcp", and Claude Code's file has more for each project.
  const holders = [top, objectOf(top.mcp), ...Object.values(objectOf(top.projects)).map(objectOf)];
  const places = holders.flatMap((holder) =>
    SERVER_KEYS.filter((key) => key in holder).map((key) => ({ holder, key })),
  );
  if (places.length > 0)
    return places.flatMap(({ holder, key }) => named(holder[key], "name").map((one) => inContext(top, holder, one)));
  if (isEntry(top)) return [[stringOf(top.name) ?? "", top]];
  const bare = named(document, "name").filter(([, value]) => isObject(value));
  return bare.some(([, value]) => isEntry(value)) ? bare : [];
}

function addServer(config: Config, text: string, givenName: string, entry: unknown): void {
  const line = lineOf(text, givenName);
  const warn = (warning: string): void => void config.warnings.push(`${givenName || "The server"}: ${warning}`);
  if (!isEntry(entry)) {
    if (objectOf(entry).source === "extension" || objectOf(entry).settings)
      return warn("this is a Zed extension, which only Zed can run. It was not imported.");
    throw unreadable(line, `the server "${givenName}" has neither a "command" nor a "url".`);
  }
  let fields: JsonObject;
  try {
    fields = toServerFields(entry, warn);
  } catch (error) {
    throw unreadable(line, `the command of "${givenName}" cannot be used. ${messageOf(error)}`);
  }
  const isRepeat = config.servers.some(
    (one) => one.givenName === givenName && canonicalJson(one.fields) === canonicalJson(fields),
  );
  if (isRepeat) return;

  const suggested = suggestName({
    command: stringOf(fields.command),
    args: listOf(fields.args).map(String),
    url: stringOf(fields.url),
  });
  const wanted = (toSlug(givenName) || toSlug(suggested) || "server").slice(0, SLUG_LENGTH).replace(/-$/, "");
  const name = freeName(wanted, (one) => config.servers.some((server) => server.name === one));
  if (name !== givenName) warn(`it is named ${name} here.`);
  config.servers.push({ name, givenName, line, fields });
}

/** Reads the config file of any supported client, or our own export. Throws a Problem that names the line. */
export function readConfig(bytes: Buffer): Config {
  const text = decodeText(bytes);
  if (looksLikeDescription(text))
    throw new Problem("invalid_input", "This is an API description, not a config. Add a server with it as the `spec`.");
  const config: Config = { servers: [], routes: [], inputs: [], warnings: [], isExport: false };
  const documents = readDocuments(text, (warning) => config.warnings.push(warning));
  for (const document of documents) {
    for (const [name, entry] of findEntries(document)) addServer(config, text, name, entry);
    const top = objectOf(document);
    config.isExport ||= "routes" in top;
    config.inputs.push(...listOf(top.inputs ?? objectOf(top.mcp).inputs).map(objectOf));
    for (const [givenName, fields] of named(top.routes, "slug")) {
      const [name, line] = [toSlug(givenName), lineOf(text, givenName)];
      if (!isObject(fields)) throw unreadable(line, `the route "${givenName}" must be an object.`);
      if (config.routes.some((one) => one.name === name)) throw unreadable(line, `two routes are named "${name}".`);
      config.routes.push({ name, givenName, line, fields });
    }
  }
  const isEmptyConfig = documents.some((document) => SERVER_KEYS.some((key) => isObject(objectOf(document)[key])));
  if (config.servers.length + config.routes.length > 0) return config;
  if (isEmptyConfig) return { ...config, warnings: [...config.warnings, "The file has no servers."] };
  throw new Problem("invalid_input", `No MCP servers were found. They are expected under ${SERVER_KEYS.join(", ")}.`);
}
