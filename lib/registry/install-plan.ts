// What an install would save, worked out without running anything.
import { freeName } from "@/lib/client-config/read-config";
import type { InstallPreview, InstallRequest, Launch } from "@/lib/contracts/install";
import { MASK } from "@/lib/contracts/mask";
import { fieldProblem, isProblem, messageOf, parseInput, Problem } from "@/lib/contracts/problem";
import type { Sandbox } from "@/lib/contracts/sandbox";
import { defaultSandboxFor } from "@/lib/contracts/sandbox-grants";
import { serverInput, type ServerInput } from "@/lib/contracts/server";
import { SLUG_LENGTH } from "@/lib/contracts/slug";
import { settleServer, type Marked } from "@/lib/inventory/server-settings";
import type { Snapshot } from "@/lib/inventory/snapshot";
import { canonicalJson } from "@/lib/protocol/json";
import { hashToken } from "@/lib/store/tokens";
import { isWithin } from "@/lib/upstream/sandbox/paths";
import {
  faultsOfValues,
  fill,
  givenValues,
  inputsOf,
  isSecret,
  launchOf,
  personalNameOf,
  type Values,
} from "./install-form";
import { plainText, type Entry } from "./listing";
import { obstacleOf, waysOf, type Template, type Way } from "./ways";
import { runOptionsAt } from "@/lib/upstream/processes/containers";
import { foldersIn } from "@/lib/upstream/sandbox/container-options";

export interface InstallPlan {
  preview: InstallPreview;
  /** Undefined while there is an obstacle. `tried` has the admin's own values in place of the personal ones. */
  inputs: { saved: Marked<ServerInput>; tried: Marked<ServerInput> } | undefined;
  /** By personal name; empty unless the admin gave all of theirs. */
  ownValues: Values;
  hasSecrets: boolean;
}

const NO_SCHEME = 'Authorization is sent as you typed it. Most servers want "Bearer" and a space before a token.';

export function suggestName(ways: Way[], { serversByName }: Snapshot): string {
  const wanted = ways
    .find(({ template }) => template)
    ?.template?.name.slice(0, SLUG_LENGTH - 4)
    .replace(/-$/, "");
  return freeName(wanted || "server", (name) => serversByName.has(name));
}

export function chooseWay(entry: Entry, ways: Way[], id: string | undefined): Way & { template: Template } {
  const obstacle = obstacleOf(entry, ways);
  if (obstacle) throw new Problem("conflict", `${entry.name} ${entry.version} cannot be installed. ${obstacle}`);
  const way = id === undefined ? ways[0] : ways.find((one) => one.id === id);
  if (!way) throw fieldProblem("way", `Choose one of ${ways.map((one) => one.id).join(", ")}.`);
  if (!way.template) throw fieldProblem("way", way.obstacle!);
  return { ...way, template: way.template };
}

/** Secrets are left out, so that it tells nothing of them. */
export function digestOf(entry: Entry, launch: Launch, sandbox: Sandbox | null | undefined): string {
  return hashToken(canonicalJson([entry.registry, entry.name, entry.version, entry.content, launch, sandbox ?? null]));
}

export function warningsAbout({ status, statusMessage }: Entry, { args = [] }: Launch): string[] {
  const source = args.find(
    (word, at) => /^(--from|--package)$/.test(args[at - 1] ?? "") && !/(==|.@)v?[\da-f$]/.test(word),
  );
  return [
    ...(status === "deprecated" ? [`Its publisher has deprecated this version. ${statusMessage ?? ""}`.trim()] : []),
    ...(source ? [`It installs ${source}, which names no version and so may change.`] : []),
  ];
}

function sandboxFor({ kind }: Way, given: InstallRequest["sandbox"]): Sandbox | null {
  const usual = defaultSandboxFor(kind);
  return usual && given !== null ? { ...usual, ...given } : null;
}

function ungrantedPaths(values: string[], sandbox: Sandbox | null): string[] {
  if (!sandbox) return [];
  const granted = [...sandbox.read, ...sandbox.write];
  const paths = values.filter((value) => /^~?\/[^\n]+$/.test(value));
  return [...new Set(paths)].filter((path) => !granted.some((folder) => isWithin(path, folder)));
}

/** Gives what `make` gives, or notes why the settings are not valid. */
export function attempt<Made>(obstacles: string[], make: () => Made): Made | undefined {
  try {
    return make();
  } catch (error) {
    if (!isProblem(error)) throw error;
    obstacles.push(error.message);
    return undefined;
  }
}

/** The folders that a container's command mounts. It throws for an option that no sandboxed container may have. */
function mountedBy({ command = "", args = [] }: Launch): string[] {
  const at = runOptionsAt({ command, args });
  try {
    return at === undefined ? [] : foldersIn(args.slice(at)).map(({ path }) => path);
  } catch (error) {
    throw new Problem("invalid_input", `${messageOf(error)} To run it as it is, go without the sandbox.`);
  }
}

export function planInstall(entry: Entry, request: InstallRequest, snapshot: Snapshot, command?: string): InstallPlan {
  const ways = waysOf(entry);
  const way = chooseWay(entry, ways, request.way);
  const { template } = way;
  const [name, own, form] = [
    request.server ?? suggestName(ways, snapshot),
    givenValues(request.values),
    inputsOf(template),
  ];
  const sandbox = sandboxFor(way, request.sandbox);
  const personal = [...new Set(request.personal)];
  const unfit = personal.find((one) => !form.find((input) => input.name === one)?.mayBePersonal);
  if (unfit) throw fieldProblem("personal", `${unfit} is no input that each person could give.`);

  const placeholders = Object.fromEntries(personal.map((one) => [one, `\${personal:${personalNameOf(one)}}`]));
  const shared = { ...own, ...placeholders };
  const masked = Object.entries(own).map(([one, value]) => [one, isSecret(template, one) ? MASK : value] as const);
  const shown = fill(template, { ...Object.fromEntries(masked), ...placeholders }).fields;
  const launch = launchOf({ ...shown, ...(command && { command }) }, []);
  const { missing } = fill(template, shared);
  const obstacles = [
    ...missing.map((one) => `${one}: Give a value.`),
    ...[...faultsOfValues(way, template, own)].map(([one, fault]) => `${one}: ${fault}`),
    ...(snapshot.serversByName.has(name) ? [`A server named "${name}" already exists.`] : []),
  ];
  const mounted = (sandbox && attempt(obstacles, () => mountedBy(launch))) ?? [];

  const inputOf = (values: Values, asked: string[]): Marked<ServerInput> => {
    const filled = fill(template, values);
    const fields = asked.map((one) => {
      const help = form.find((input) => input.name === one)!.description.slice(0, 1000);
      return [personalNameOf(one), { title: plainText(one, 100), ...(help && { help }) }] as const;
    });
    const valid = parseInput(serverInput, {
      ...filled.fields,
      ...{ name, description: entry.description, ...(command && { command }) },
      ...(sandbox && { sandbox }),
      ...(asked.length > 0 && { personal: Object.fromEntries(fields) }),
      ...(entry.registry && {
        source: { registry: entry.registry, name: entry.name, version: entry.version, way: way.id },
      }),
    });
    const input = { ...valid, secrets: filled.marksIn(valid).filter(({ text }) => !text.includes("${personal:")) };
    settleServer(name, input);
    return input;
  };
  const hasOwn = personal.every((one) => one in own);
  const inputs =
    obstacles.length > 0
      ? undefined
      : attempt(obstacles, () => ({
          saved: inputOf(shared, personal),
          tried: hasOwn ? inputOf(own, []) : inputOf(shared, personal),
        }));
  const plainValues = masked.filter(([one]) => !personal.includes(one)).map(([, value]) => value);
  return {
    preview: {
      ...{ server: name, launch, sandbox, missing, obstacles },
      warnings: [
        ...warningsAbout(entry, launch),
        ...(/^\S+$/.test(own.Authorization ?? "") && launch.headers?.Authorization === MASK ? [NO_SCHEME] : []),
      ],
      paths: ungrantedPaths([...plainValues, ...mounted], sandbox),
      digest: digestOf(entry, launch, sandbox),
    },
    inputs,
    ownValues: hasOwn ? Object.fromEntries(personal.map((one) => [personalNameOf(one), own[one]!])) : {},
    hasSecrets: Object.keys(own).some((one) => isSecret(template, one)),
  };
}
