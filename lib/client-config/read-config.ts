import { looksLikeDescription } from "@/lib/contracts/spec-text";
import { messageOf, Problem } from "@/lib/contracts/problem";
import { SLUG_LENGTH, toSlug } from "@/lib/contracts/slug";
import { canonicalJson, isObject, listOf, objectOf, stringOf, type JsonObject } from "@/lib/protocol/json";
import { suggestName } from "./command-line";
import { describeInput, takeEntry, type Config, type ConfigEntry, type Warn } from "./config";
import { decodeText, unreadable } from "./decode";
import { readDocuments, type Document } from "./documents";
import { toServerFields } from "./entries";
import { flagOf, isEntry, withUsualNames } from "./entry-fields";
import { findEntries, named, type FoundEntry } from "./find-entries";
import { FOLDER, folderFor } from "./relative-paths";
import { findRegistryEntries, offersOf } from "./server-json/offers";
import { withPlaceholders } from "./variables";

/** Entries that are no mistake, but that only their own client can run. */
const NOT_SERVERS: Array<[is: (entry: JsonObject) => unknown, what: string]> = [
  [({ type }) => /^(ws|websocket)$/.test(String(type)), "uses WebSocket, which is not among MCP's transports"],
  [({ type }) => /^(builtin|platform|frontend|inline_python|sdk)$/.test(String(type)), "is built into its client"],
  [
    (entry) => !isEntry(entry) && (entry.source === "extension" || entry.settings),
    "is a Zed extension, which only Zed can run",
  ],
  [(entry) => !isEntry(entry) && entry.uses, "is a block on Continue's hub, and the file does not say what it runs"],
  [(entry) => Object.keys(entry).join() === "enabled", "only switches a server that is defined elsewhere"],
];

/** `x-` is the usual place for YAML's anchors. */
const OWN_KEYS = /^(mcpServers|routes|groups|checks|inputs|\$schema|x-.*)$/;

export function freeName(wanted: string, isTaken: (name: string) => boolean): string {
  let name = wanted;
  for (let number = 2; isTaken(name); number++)
    name = `${wanted.slice(0, SLUG_LENGTH - 5).replace(/-$/, "")}-${number}`;
  return name;
}

/** The parsers keep no positions, so an entry is found by its name. */
function lineOf(text: string, name: string): number {
  const spellings = [JSON.stringify(name), `.${name}]`, ` ${name}:`, `name: ${name}`, name];
  const place = spellings.map((spelling) => text.indexOf(spelling)).find((one) => one >= 0);
  return text.slice(0, place ?? 0).split("\n").length;
}

class Reader {
  readonly config: Config = {
    servers: [],
    routes: [],
    groups: [],
    checks: [],
    inputs: new Map(),
    warnings: [],
    isExport: false,
  };
  /** Whether any document has a place for servers, be it empty. */
  isConfig = false;
  /** Whether any is an entry of the registry. */
  isListing = false;
  readonly #names = new Set<string>();
  readonly #slugs = new Set<string>();
  readonly #seen = new Set<string>();

  constructor(
    private readonly text: string,
    private readonly isOwn: boolean,
  ) {}

  read(document: Document): void {
    const listed = findRegistryEntries(document.value);
    for (const one of listed)
      for (const { name, ...entry } of offersOf(one, listed.length === 1, this.config))
        this.config.servers.push({ ...entry, name: this.#claim(name), givenName: name, line: () => 1 });
    const found = listed.length > 0 ? [] : findEntries(document);
    this.isConfig ||= found !== undefined;
    this.isListing ||= listed.length > 0;

    const top = objectOf(document.value);
    for (const holder of [top, objectOf(top.settings), objectOf(objectOf(top.customizations).vscode)])
      for (const input of listOf(holder.inputs ?? objectOf(holder.mcp).inputs)) this.#addInput(objectOf(input));
    for (const one of found ?? []) takeEntry(this.config, () => this.#addServer(one));
    if (this.isOwn && listed.length === 0 && ("mcpServers" in top || "routes" in top))
      for (const key of Object.keys(top).filter((one) => !OWN_KEYS.test(one)))
        this.config.warnings.push(`"${key}" is not a part of a config, and was not read.`);
    // Other programs' files have `routes` too.
    const hasOurRoutes = this.isOwn || named(top.routes, "slug").some(([name, route]) => name && isObject(route));
    if (!found && !hasOurRoutes) return;
    this.config.isExport ||= "routes" in top;
    for (const [name, fields] of named(top.routes, "slug")) takeEntry(this.config, () => this.#addRoute(name, fields));
    // Other programs' files have `groups` too.
    if (!this.isOwn && !("routes" in top)) return;
    for (const [name, fields] of named(top.groups, "name")) takeEntry(this.config, () => this.#addGroup(name, fields));
    listOf(top.checks).forEach((fields, at) => takeEntry(this.config, () => this.#addCheck(at, fields)));
  }

  #claim(given: string): string {
    const wanted = (toSlug(given) || "server").slice(0, SLUG_LENGTH).replace(/-$/, "");
    const name = freeName(wanted, (one) => this.#names.has(one));
    this.#names.add(name);
    return name;
  }

  /** VS Code's. An option is a text, or has one as its `value`. */
  #addInput({ id, description, password, default: usual, options }: JsonObject): void {
    const choices = listOf(options).flatMap((option) => stringOf(objectOf(option).value ?? option) ?? []);
    describeInput(this.config.inputs, `input:${String(id)}`, {
      description: stringOf(description),
      isSecret: flagOf(password) === true,
      default: typeof usual === "number" ? String(usual) : stringOf(usual),
      ...(choices.length > 0 && { choices }),
    });
  }

  #fieldsOf({ name, entry, dialect: given, isOff, project }: FoundEntry, warn: Warn): JsonObject {
    // `--config` is for this machine, and its format takes `$NAME` as text.
    const dialect = this.isOwn ? { ...given, bareVariables: undefined } : given;
    const usual = withPlaceholders({ name, ...withUsualNames(objectOf(entry)) }, dialect, this.config.inputs);
    const isHere = dialect.isOwn || this.isOwn;
    const fields = toServerFields(usual, { ...dialect, isOwn: isHere }, warn);
    if (fields.command !== undefined && (project || !isHere)) fields.cwd = folderFor(fields, project);
    return isOff ? { ...fields, enabled: false } : fields;
  }

  #addServer(found: FoundEntry): void {
    const { name: givenName, entry } = found;
    const line = (): number => lineOf(this.text, givenName);
    const label = givenName || stringOf(objectOf(entry).uses) || "The server";
    const warn: Warn = (warning) => void this.config.warnings.push(`${label}: ${warning}`);
    const [, what] = NOT_SERVERS.find(([is]) => is(objectOf(entry))) ?? [];
    if (what) return warn(`this ${what}. It was not imported.`);
    if (!isEntry(entry)) throw unreadable(line(), `the server "${givenName}" has neither a "command" nor a "url".`);
    let fields: JsonObject;
    try {
      fields = this.#fieldsOf(found, warn);
    } catch (error) {
      throw unreadable(line(), `the command of "${givenName}" cannot be used. ${messageOf(error)}`);
    }
    const key = canonicalJson([givenName, fields]);
    if (this.#seen.has(key)) return;
    this.#seen.add(key);

    const { command, args, url } = fields;
    const name = this.#claim(
      toSlug(givenName) ||
        suggestName({ command: stringOf(command), args: listOf(args).map(String), url: stringOf(url) }),
    );
    if (name !== givenName) warn(`it is named ${name} here.`);
    this.config.servers.push({ name, givenName, line, fields });
  }

  #addRoute(givenName: string, fields: unknown): void {
    const { routes } = this.config;
    const entry: Omit<ConfigEntry, "fields"> = {
      name: toSlug(givenName),
      givenName,
      line: () => lineOf(this.text, givenName),
    };
    if (!isObject(fields)) throw unreadable(entry.line(), `the route "${givenName}" must be an object.`);
    if (this.#slugs.has(entry.name)) throw unreadable(entry.line(), `two routes are named "${entry.name}".`);
    this.#slugs.add(entry.name);
    routes.push({ ...entry, fields });
  }

  #addGroup(name: string, fields: unknown): void {
    const { groups } = this.config;
    const line = (): number => lineOf(this.text, name);
    if (!isObject(fields)) throw unreadable(line(), `the group "${name}" must be an object.`);
    if (groups.some((one) => one.name.toLowerCase() === name.trim().toLowerCase()))
      throw unreadable(line(), `two groups are named "${name}".`);
    groups.push({ name: name.trim(), givenName: name, line, fields });
  }

  #addCheck(at: number, fields: unknown): void {
    const name = stringOf(objectOf(fields).name) ?? `check ${at + 1}`;
    const line = (): number => lineOf(this.text, name);
    if (!isObject(fields)) throw unreadable(line(), `"${name}" must be an object.`);
    this.config.checks.push({ name, givenName: name, line, fields });
  }
}

/**
 * Reads the config file of any supported client, a registry's server.json, or our own export. Throws a Problem that
 * names the line. With `isOwn`, the file is taken as written for this gateway. With `mayBeEmpty`, it need not
 * be about servers at all.
 */
export function readConfig(bytes: Buffer, { isOwn = false, skipInvalid = false, mayBeEmpty = false } = {}): Config {
  const given = decodeText(bytes);
  const text = mayBeEmpty && !given.trim() ? "{}" : given;
  if (looksLikeDescription(text))
    throw new Problem("invalid_input", "This is an API description, not a config. Add a server with it as the `spec`.");
  const reader = new Reader(text, isOwn);
  const { config } = reader;
  if (skipInvalid) config.invalid = [];
  for (const document of readDocuments(text, (warning) => config.warnings.push(warning))) reader.read(document);
  describeInput(config.inputs, FOLDER, {
    description: "The project's folder on the gateway's machine, as a full path. Relative paths start there.",
  });
  if (
    mayBeEmpty ||
    config.servers.length + config.routes.length + config.groups.length + config.checks.length > 0 ||
    config.invalid?.length
  )
    return config;
  if (reader.isListing)
    throw new Problem("invalid_input", `Nothing here can be imported. ${config.warnings.join(" ")}`);
  if (reader.isConfig) return { ...config, warnings: [...config.warnings, "The file has no servers."] };
  throw new Problem(
    "invalid_input",
    "No MCP servers were found. They are expected under mcpServers, servers, mcp, mcp_servers, context_servers or extensions, or as the packages and remotes of a server.json.",
  );
}
