import { existsSync } from "node:fs";
import { isAbsolute } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { takeEntry, type Config, type ConfigEntry } from "@/lib/client-config/config";
import { unreadable } from "@/lib/client-config/decode";
import { freeName } from "@/lib/client-config/read-config";
import { FOLDER, isAnchored } from "@/lib/client-config/relative-paths";
import { checkInput, type CheckInput } from "@/lib/contracts/check";
import { groupInput, type GroupInput } from "@/lib/contracts/group";
import type { ImportAction, ImportChange, ImportChoice, ImportOptions, ImportResult } from "@/lib/contracts/import";
import { isSpecUrl } from "@/lib/contracts/spec-text";
import { fieldProblem, isProblem, parseInput } from "@/lib/contracts/problem";
import { routeInput, type RouteInput } from "@/lib/contracts/route";
import { serverInput, type ServerInput } from "@/lib/contracts/server";
import { toSlug } from "@/lib/contracts/slug";
import { isObject } from "@/lib/protocol/json";
import { namedCheck, settleCheck, type Check } from "./checks";
import { groupSettings } from "./groups";
import { FilledEntry, isSecretInput } from "./import-values";
import { sandboxOf, type RouteSettings, type ServerSettings } from "./records";
import { replacingRoute, replacingServer, savedSecretsFor } from "./replacing";
import { settleRoute } from "./route-settings";
import { maskTarget } from "./secret-masks";
import { maskSlot } from "./secret-texts";
import { settleServer, type Marked } from "./server-settings";
import type { Snapshot } from "./snapshot";
import { changesBetween, routeChanges, serverChanges } from "./import-changes";

export interface Step<Input> {
  action: ImportAction;
  input: Input;
}

export interface ImportPlan {
  servers: Array<Step<Marked<ServerInput>>>;
  routes: Array<Step<RouteInput>>;
  groups: Array<Step<GroupInput>>;
  checks: Array<Step<CheckInput> & { savedId?: string }>;
  result: ImportResult;
}

function isSameServer(saved: ServerSettings, next: ServerSettings): boolean {
  const unmarked = ({ target }: ServerSettings): object => ({ ...target, secrets: undefined });
  return isDeepStrictEqual({ ...saved, target: unmarked(saved) }, { ...saved, ...next, target: unmarked(next) });
}

function atLine<Value>({ line, givenName, name }: ConfigEntry, read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    throw isProblem(error) ? unreadable(line(), `in "${givenName || name}", ${error.message}`) : error;
  }
}

/** Works out what importing a config would do, and changes nothing. */
class Planner {
  readonly plan: ImportPlan;
  /** From the names in the file to the names here. */
  readonly #serverNames = new Map<string, string>();
  readonly #routeSlugs = new Map<string, string>();
  readonly #usedNames: Set<string>;
  readonly #usedSlugs: Set<string>;
  /** A server that has yet to be created has its name as a stand-in. */
  readonly #serverIds: Map<string, { id: string }>;
  readonly #placeholders = new Map<string, ImportResult["placeholders"][number]>();
  /** Whether the admin picked among the offers, so that the default one is not wanted. */
  readonly #hasPicked: boolean;

  constructor(
    private readonly config: Config,
    private readonly snapshot: Snapshot,
    private readonly options: ImportOptions,
    private readonly savedChecks: Check[],
  ) {
    const result = { servers: [], routes: [], placeholders: [], warnings: [...config.warnings], obstacles: [] };
    this.plan = { servers: [], routes: [], groups: [], checks: [], result };
    this.#usedNames = new Set([...snapshot.serversByName.keys(), ...config.servers.map(({ name }) => name)]);
    this.#usedSlugs = new Set([...snapshot.routesBySlug.keys(), ...config.routes.map(({ name }) => name)]);
    this.#serverIds = new Map(snapshot.serversByName);
    this.#hasPicked = config.servers.some(({ name }) => (this.#choiceFor(`server ${name}`) ?? "skip") !== "skip");
    for (const entry of config.servers) takeEntry(config, () => atLine(entry, () => this.#addServer(entry)));
    for (const entry of config.routes) takeEntry(config, () => atLine(entry, () => this.#addRoute(entry)));
    for (const entry of config.groups) takeEntry(config, () => atLine(entry, () => this.#addGroup(entry)));
    for (const entry of config.checks) takeEntry(config, () => atLine(entry, () => this.#addCheck(entry)));
    this.plan.result.invalid = config.invalid;
    this.plan.result.placeholders.push(...this.#placeholders.values());
    this.#checkFolder();
  }

  #choiceFor(id: string): ImportChoice | undefined {
    return Object.hasOwn(this.options.choices, id) ? this.options.choices[id] : undefined;
  }

  #decide(
    id: string,
    exists: boolean,
    isSame: boolean,
    isWanted = true,
  ): { id: string; action: ImportAction; isTaken: boolean } {
    const choice = this.#choiceFor(id) ?? (isWanted ? undefined : "skip");
    const isTaken = exists && !isSame;
    if (!isTaken) return { id, action: exists ? "unchanged" : choice === "skip" ? "skip" : "create", isTaken };
    const action = (choice === "create" ? undefined : choice) ?? this.options.onClash ?? "clash";
    const { obstacles, warnings } = this.plan.result;
    const taken = `A ${id.replace(" ", ' named "')}" already exists with other settings.`;
    if (action === "clash") obstacles.push(`${taken} Set onClash (--on-clash) to skip, replace or rename.`);
    if (action !== "replace" && isWanted) warnings.push(taken);
    return { id, action, isTaken };
  }

  #ask({ asked, missing, unusable }: FilledEntry, { offer }: ConfigEntry, server: string): void {
    for (const [name, hasValue] of asked) {
      const { description = "", choices, default: usual } = this.config.inputs.get(name) ?? {};
      const [known, isSecret] = [this.#placeholders.get(name), isSecretInput(this.config, name)];
      this.#placeholders.set(name, {
        name,
        description,
        isSecret,
        isFilled: hasValue && known?.isFilled !== false,
        isRequired: !offer?.optional.has(name) || known?.isRequired === true,
        ...(!isSecret && { default: usual, choices }),
      });
    }
    const { obstacles, warnings } = this.plan.result;
    const spell = (names: string[]): string => names.map((name) => `\${${name}}`).join(", ");
    const addresses = Object.values(unusable).join();
    if (this.options.merges && missing.length > 0)
      obstacles.push(`For ${server}, set ${missing.join(", ")} in the environment.`);
    else if (addresses)
      obstacles.push(
        `The URL of ${server} needs a value for ${spell(missing.filter((name) => addresses.includes(name)))}.`,
      );
    else if (missing.length > 0)
      warnings.push(
        `${server}: with no value for ${spell(missing)}, it is imported disabled. Set that before you enable it.`,
      );
  }

  #checkFolder(): void {
    const folder = this.options.values[FOLDER];
    if (folder === undefined || this.options.merges || !this.#placeholders.has(FOLDER)) return;
    const { obstacles, warnings } = this.plan.result;
    if (!isAnchored(folder)) obstacles.push(`Give \${${FOLDER}} as a full path, such as /srv/project.`);
    else if (isAbsolute(folder) && !existsSync(folder))
      warnings.push(`${folder} does not exist on the gateway's machine.`);
  }

  #addServer(entry: ConfigEntry): void {
    const { plan, config, options } = this;
    const saved = this.snapshot.serversByName.get(entry.name);
    const isWhole = saved && !options.merges;
    const filled = new FilledEntry(
      entry,
      config,
      options.values,
      saved && (isWhole || options.keepsSecrets) ? savedSecretsFor(entry.fields, saved) : new Map(),
    );
    const valid = parseInput(serverInput, {
      ...filled.fields,
      name: entry.name,
      ...(filled.missing.length > 0 && { enabled: false }),
    });
    const secrets = filled.marksIn(valid);
    const edit = { ...(isWhole ? replacingServer(valid, saved, config.isExport) : valid), secrets };

    const isSame = saved !== undefined && isSameServer(saved, settleServer(entry.name, edit, saved));
    const isWanted = !entry.offer || (entry.offer.isDefault && !this.#hasPicked);
    const decision = this.#decide(`server ${entry.name}`, Boolean(saved), isSame, isWanted);
    const { action } = decision;
    const name = action === "rename" ? freeName(entry.name, (one) => this.#usedNames.has(one)) : entry.name;
    const isEdit = action === "replace" || action === "unchanged";
    // An export's placeholders say nothing new about the server that it came from.
    const input =
      action === "unchanged" && isWhole && config.isExport ? { name } : isEdit ? edit : { ...valid, secrets, name };
    const settings = settleServer(name, input, isEdit ? saved : undefined);
    const { type, enabled, target } = settings;
    if (action !== "unchanged" && action !== "skip") this.#ask(filled, entry, name);

    this.#usedNames.add(name);
    if (action === "create" || action === "rename") this.#serverIds.set(name, { id: name });
    this.#serverNames.set(entry.givenName, name).set(entry.name, name);
    plan.servers.push({ action, input });
    const [shown, { url }] = [maskTarget(target), filled.unusable];
    const isIncomplete = Object.keys(filled.unusable).length > 0 && ["create", "rename", "replace"].includes(action);
    plan.result.servers.push({
      ...decision,
      ...(isIncomplete && { action: "incomplete" }),
      name,
      changes: options.merges ? serverChanges(saved, settings) : undefined,
      offer: entry.offer?.title,
      type,
      enabled,
      ...shown,
      sandbox: sandboxOf(target),
      ...(url && { url: maskSlot({ field: "url", text: url }, filled.marksIn({ url })) }),
      ...(shown.spec && !isSpecUrl(shown.spec) && { spec: undefined }),
    });
  }

  #addRoute({ name: wanted, fields }: ConfigEntry): void {
    const { plan, snapshot } = this;
    const here = (name: string): string => this.#serverNames.get(name) ?? toSlug(name);
    const { servers, tools } = fields;
    const renameRule = ([key, rule]: [string, unknown]): [string, unknown] => [key.replace(/^[^/]+(?=\/)/, here), rule];
    const given = parseInput(routeInput, {
      ...fields,
      slug: wanted,
      servers: Array.isArray(servers)
        ? servers.map((one: unknown) => (typeof one === "string" ? here(one) : one))
        : servers,
      tools: isObject(tools) ? Object.fromEntries(Object.entries(tools).map(renameRule)) : tools,
    });
    const saved = snapshot.routesBySlug.get(wanted);
    const isSkipped = this.options.choices[`route ${wanted}`] === "skip";
    const edit = saved && !this.options.merges ? replacingRoute(given, saved, snapshot) : given;
    const settings = isSkipped ? undefined : settleRoute(wanted, edit, this.#serverIds, saved);
    const decision = this.#decide(
      `route ${wanted}`,
      Boolean(saved),
      Boolean(settings) && isDeepStrictEqual(saved, { ...saved, ...settings }),
    );
    const slug = decision.action === "rename" ? freeName(wanted, (one) => this.#usedSlugs.has(one)) : wanted;
    if (decision.action !== "skip") this.#routeSlugs.set(wanted, slug);
    plan.routes.push({ action: decision.action, input: decision.action === "replace" ? edit : { ...given, slug } });
    plan.result.routes.push({
      ...decision,
      changes: this.options.merges && settings ? this.#routeChanges(saved, settings) : undefined,
      slug,
      servers: given.servers ?? [],
      access: given.access ?? saved?.access ?? "protected",
    });
  }

  #routeChanges(saved: RouteSettings | undefined, next: RouteSettings): ImportChange[] {
    const nameOf = (id: string): string => this.snapshot.servers.get(id)?.name ?? id;
    const before = saved ?? settleRoute(next.slug, {}, this.#serverIds);
    return routeChanges(before, next, nameOf);
  }

  #addGroup({ name: wanted, fields }: ConfigEntry): void {
    const { plan, snapshot } = this;
    const given = parseInput(groupInput, { ...fields, name: wanted });
    const saved = snapshot.findGroup(wanted);
    const before = saved && groupSettings(saved, snapshot);
    const base = before && this.options.merges ? before : { routes: [], scopes: null, providerGroups: [] };
    const { routes = base.routes, scopes = base.scopes, providerGroups = base.providerGroups } = given;
    const here = [...new Set(routes.map((slug) => this.#routeSlugs.get(slug) ?? slug))].sort();
    const settings = { routes: here, scopes, providerGroups };
    const decision = this.#decide(`group ${wanted}`, Boolean(saved), isDeepStrictEqual(before, settings));
    const unknown = routes.find((slug) => !this.#routeSlugs.has(slug) && !snapshot.routesBySlug.has(slug));
    if (unknown && decision.action !== "skip") throw fieldProblem("routes", `There is no route "${unknown}".`);
    const isTaken = (one: string): boolean =>
      Boolean(snapshot.findGroup(one)) ||
      this.config.groups.some(({ name }) => name.toLowerCase() === one.toLowerCase());
    const name = decision.action === "rename" ? freeName(wanted, isTaken) : wanted;
    plan.groups.push({ action: decision.action, input: { name, ...settings } });
    (plan.result.groups ??= []).push({
      ...decision,
      name,
      routes: here,
      changes: this.options.merges ? changesBetween(before, settings) : undefined,
    });
  }

  /** A check is known by its name and the server or route that it calls. */
  #addCheck({ fields }: ConfigEntry): void {
    const { plan, snapshot } = this;
    const given = parseInput(checkInput, fields);
    const server = given.server && (this.#serverNames.get(given.server) ?? given.server);
    const route = given.route && (this.#routeSlugs.get(given.route) ?? given.route);
    const input = { ...given, server, route };
    const routesBySlug = new Map<string, { id: string }>(snapshot.routesBySlug);
    for (const slug of this.#routeSlugs.values()) if (!routesBySlug.has(slug)) routesBySlug.set(slug, { id: slug });
    const places = { serversByName: this.#serverIds, routesBySlug };
    const isLeftOut = Boolean(
      (server && !this.#serverIds.has(server) && this.config.servers.some(({ name }) => name === given.server)) ||
      (route && !routesBySlug.has(route) && this.config.routes.some(({ name }) => name === given.route)),
    );
    if (isLeftOut) return;

    const fresh = settleCheck(input, places);
    const siblings = this.savedChecks.filter((one) => one.serverId === fresh.serverId && one.routeId === fresh.routeId);
    const saved = siblings.find(
      ({ id, name }) => name === fresh.name && !plan.checks.some((one) => one.savedId === id),
    );
    const settings = saved && this.options.merges ? settleCheck(input, places, saved) : fresh;
    const isSame = isDeepStrictEqual(saved, { ...saved, ...settings });
    const decision = this.#decide(`check ${server ?? route}/${given.name}`, Boolean(saved), isSame);
    const isTaken = (one: string): boolean => siblings.some(({ name }) => name === one);
    const name = decision.action === "rename" ? freeName(given.name, isTaken) : given.name;
    const whole = { ...namedCheck(settings, snapshot), name, server, route };
    const changes = this.options.merges ? changesBetween(saved && namedCheck(saved, snapshot), whole) : undefined;
    plan.checks.push({ action: decision.action, input: whole, savedId: saved?.id });
    (plan.result.checks ??= []).push({ ...decision, name, tool: settings.tool, changes });
  }
}

export function planImport(
  config: Config,
  snapshot: Snapshot,
  options: ImportOptions,
  checks: Check[] = [],
): ImportPlan {
  return new Planner(config, snapshot, options, checks).plan;
}
