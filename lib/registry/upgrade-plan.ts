// What a server's settings would be under another version of its entry, worked out without running anything.
import { mapTexts } from "@/lib/client-config/placeholders";
import type { Launch, UpgradePreview, UpgradeRequest } from "@/lib/contracts/install";
import { PERSONAL_PLACEHOLDER } from "@/lib/contracts/personal-text";
import { parseInput, Problem } from "@/lib/contracts/problem";
import { serverPatch, type ServerSource } from "@/lib/contracts/server";
import { personalFieldsOf, sandboxOf, type Server, type ServerSettings } from "@/lib/inventory/records";
import { maskTarget } from "@/lib/inventory/secret-masks";
import { settleServer } from "@/lib/inventory/server-settings";
import { carryOver, recoverValues } from "./carry-over";
import type { Found } from "./discover";
import { faultsOfValues, fill, givenValues, inputsOf, isSecret, launchOf, type Values } from "./install-form";
import { attempt, chooseWay, digestOf, warningsAbout } from "./install-plan";
import type { Entry } from "./listing";
import { VERSION_INPUT } from "./pinning";
import { waysOf, type Template, type Way } from "./ways";
import { without } from "@/lib/protocol/json";

export interface UpgradePlan {
  preview: UpgradePreview;
  /** Undefined while there is an obstacle. */
  settings: ServerSettings | undefined;
}

const PERSONAL_STAYS =
  "It moves to another host, and people's own values are not sent to a new one. Install it as a new server.";

const kindIn = (id: string): string => id.slice(0, id.indexOf(":"));

/** The same package or URL; or else the only one of that kind, since a publisher may rename it. */
function sameWay(ways: Way[], id: string): Way | undefined {
  const alike = ways.filter((one) => kindIn(one.id) === kindIn(id) && one.template);
  return ways.find((one) => one.id === id) ?? (alike.length === 1 ? alike[0] : undefined);
}

/** A flag without a value leaves no placeholder, so its presence is its value. */
function flagsIn({ inputs }: Template, { args = [] }: Launch): Values {
  const flags = [...inputs].filter(
    ([name, { choices }]) => choices?.join() === "true" && args.some((word) => word.replace(/^-+/, "") === name),
  );
  return Object.fromEntries(flags.map(([name]) => [name, "true"]));
}

/** Without the old version's entry, it is taken to have been like the new one. */
function oldTemplateOf(source: ServerSource, old: Entry | undefined, next: Entry, fallback: Template): Template {
  const guessed = { content: next.content.replaceAll(next.version, source.version.replace(/["\\]/g, "")) };
  return sameWay(waysOf(old ?? guessed), source.way)?.template ?? fallback;
}

/** The saved secrets are masked, but what the new version sets by itself is shown. */
function shownLaunch(settings: ServerSettings, stated: Launch, secrets: string[]): Launch {
  const [masked, real] = [maskTarget(settings.target) as Launch, settings.target as Launch];
  const unmask = (field: "env" | "headers"): Launch["env"] =>
    masked[field] &&
    Object.fromEntries(
      Object.entries(masked[field]).map(([name, mask]) => [
        name,
        real[field]![name] === stated[field]?.[name] ? real[field]![name]! : mask,
      ]),
    );
  return launchOf({ ...masked, env: unmask("env"), headers: unmask("headers") }, secrets);
}

export function planUpgrade(
  saved: Server,
  source: ServerSource,
  { entry, versions }: Found,
  old: Entry | undefined,
  request: UpgradeRequest,
): UpgradePlan {
  const ways = waysOf(entry);
  const same = sameWay(ways, source.way);
  if (!same && entry.status !== "deleted")
    throw new Problem(
      "conflict",
      `Version ${entry.version} no longer offers ${source.way}. Install it as a new server.`,
    );
  const way = chooseWay(entry, ways, same?.id);
  const [{ template }, ours, own] = [way, saved.target as Launch, givenValues(request.values)];
  const before = oldTemplateOf(source, old, entry, template);
  const had = { ...flagsIn(before, ours), ...recoverValues(before.fields, ours) };
  // What merely was the old default follows the new one.
  const kept = Object.entries(had).filter(([name, value]) =>
    name === VERSION_INPUT && before.asksVersion
      ? false
      : value !== before.inputs.get(name)?.default || !template.inputs.get(name)?.default,
  );
  const outmoded = kept.flatMap(([name, value]) =>
    template.inputs.get(name)?.choices?.includes(value) === false ? name : [],
  );
  const values = { ...without(Object.fromEntries(kept), ...outmoded), ...own } as Values;
  const [base, theirs] = [fill(before, had), fill(template, values)];
  // What the admin has taken out of the old command is not asked for again.
  const missing = [
    ...new Set([
      ...theirs.missing.filter((name) => !base.missing.includes(name)),
      ...outmoded.filter((name) => !(name in own)),
    ]),
  ];
  const obstacles = [
    ...missing.map((name) => `${name}: Give a value.`),
    ...[...faultsOfValues(way, template, own)].map(([name, fault]) => `${name}: ${fault}`),
    ...(entry.version === source.version ? [`It runs version ${entry.version} already.`] : []),
  ];

  const edit = carryOver(base.fields, ours, theirs.fields);
  const isMoved = URL.parse(ours.url ?? "")?.origin !== URL.parse(edit.url ?? "")?.origin;
  if (isMoved && personalFieldsOf(saved.target)) obstacles.push(PERSONAL_STAYS);
  const secretsIn = (from: Template, given: Values): string[] =>
    Object.entries(given).flatMap(([name, value]) =>
      isSecret(from, name) && !value.includes("${personal:") ? value : [],
    );
  const secrets = [...secretsIn(before, had), ...secretsIn(template, values)];
  const settings = attempt(missing.length > 0 ? [] : obstacles, () => {
    const merged = {
      ...ours,
      ...edit,
      env: { ...ours.env, ...edit.env },
      headers: { ...ours.headers, ...edit.headers },
    };
    const used = new Set<string>();
    mapTexts([merged.args, merged.env, merged.url, merged.headers], (text) =>
      text.replace(PERSONAL_PLACEHOLDER, (all, name: string) => (used.add(name), all)),
    );
    const unused = Object.keys(personalFieldsOf(saved.target) ?? {}).filter((name) => !used.has(name));
    const patch = parseInput(serverPatch, {
      ...edit,
      ...(unused.length > 0 && { personal: Object.fromEntries(unused.map((name) => [name, null])) }),
      ...(request.sandbox && { sandbox: request.sandbox }),
      source: { registry: source.registry, name: source.name, version: entry.version, way: way.id },
    });
    return settleServer(
      saved.name,
      { ...patch, secrets: theirs.marksIn(theirs.fields).filter(({ text }) => !text.includes("${personal:")) },
      saved,
    );
  });

  const launch = settings ? shownLaunch(settings, theirs.fields, secrets) : launchOf(theirs.fields, secrets);
  const isAsked = (name: string): boolean =>
    missing.includes(name) ||
    name in own ||
    !before.inputs.has(name) ||
    (name === VERSION_INPUT && template.asksVersion);
  const isStale =
    ours.args !== undefined && JSON.stringify(edit.args) === JSON.stringify(ours.args) && obstacles.length === 0;
  return {
    preview: {
      ...{ version: entry.version, launch, missing, obstacles },
      versions: versions.filter((one) => one !== source.version),
      before: shownLaunch(saved, base.fields, secrets),
      inputs: inputsOf(template).filter(({ name }) => isAsked(name)),
      warnings: [
        ...warningsAbout(entry, launch),
        ...(isMoved && !personalFieldsOf(saved.target)
          ? ["It moves to another host, which will be sent this server's credentials."]
          : []),
        ...(way.id !== source.way && way.kind !== "remote"
          ? [`It is another package than before: ${way.subject}.`]
          : []),
        ...(isStale ? ["Its command stays the same, so the same package will run."] : []),
      ],
      digest: digestOf(entry, launch, settings && sandboxOf(settings.target)),
    },
    settings: obstacles.length > 0 ? undefined : settings,
  };
}
