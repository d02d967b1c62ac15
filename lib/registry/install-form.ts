// An entry's inputs as a form, and the form's values as a server's fields.
import { fillPlaceholders, mapTexts } from "@/lib/client-config/placeholders";
import type { EntryInput } from "@/lib/contracts/discover";
import type { Launch } from "@/lib/contracts/install";
import { revealInvisible } from "@/lib/contracts/invisible";
import { MASK } from "@/lib/contracts/mask";
import { isProblem } from "@/lib/contracts/problem";
import type { ServerPatch } from "@/lib/contracts/server";
import { FilledEntry, isSecretInput } from "@/lib/inventory/import-values";
import { settleServer } from "@/lib/inventory/server-settings";
import { plainText } from "./listing";
import { isExact, VERSION_INPUT } from "./pinning";
import type { Template, Way } from "./ways";

export type Values = Record<string, string>;

const MOST_INPUTS = 300;

export function fill(template: Template, values: Values): FilledEntry {
  return new FilledEntry(template, { inputs: template.inputs, isExport: false }, values, new Map());
}

export function isSecret({ inputs }: Template, name: string): boolean {
  return isSecretInput({ inputs, isExport: false }, name);
}

/** An empty field of a form is no value. */
export function givenValues(values: Values): Values {
  return Object.fromEntries(
    Object.entries(values).flatMap(([name, value]) => (value.trim() ? [[name, value.trim()]] : [])),
  );
}

export function personalNameOf(input: string): string {
  return input
    .replace(/\W/g, "_")
    .replace(/^(?![A-Za-z])/, "v")
    .slice(0, 64);
}

/** Not where it would choose a host, a flag or code. */
function mayBePersonal(template: Template, name: string): boolean {
  const fields = fillPlaceholders(template.fields, (one) => (one === name ? "${personal:value}" : "x"));
  try {
    settleServer("form", { ...(fields as ServerPatch), personal: { value: {} } });
    return name !== VERSION_INPUT || !template.asksVersion;
  } catch (error) {
    if (isProblem(error)) return false;
    throw error;
  }
}

/** The required ones first, then secrets. */
export function inputsOf(template: Template): EntryInput[] {
  const names = new Set([...fill(template, {}).asked.keys(), ...template.inputs.keys()]);
  const inputs = [...names].slice(0, MOST_INPUTS).map((name): EntryInput => {
    const { description = "", choices, default: usual } = template.inputs.get(name) ?? {};
    return {
      name,
      description: description
        .split("\n")
        .map((line) => plainText(line, 500))
        .join("\n"),
      isSecret: isSecret(template, name),
      isRequired: !template.offer.optional.has(name),
      mayBePersonal: !choices && mayBePersonal(template, name),
      default: usual,
      choices,
    };
  });
  const rankOf = (input: EntryInput): number => (input.isRequired ? 0 : input.isSecret ? 1 : 2);
  return inputs.sort((a, b) => rankOf(a) - rankOf(b));
}

/** By field of the request. */
export function faultsOfValues({ kind }: Way, template: Template, values: Values): Map<string, string> {
  const faults = new Map<string, string>();
  const known = new Set([...fill(template, {}).asked.keys(), ...template.inputs.keys()]);
  for (const [name, value] of Object.entries(values)) {
    const { choices } = template.inputs.get(name) ?? {};
    if (!known.has(name)) faults.set(name, "The entry has no such input.");
    else if (value.includes(MASK)) faults.set(name, "This is the mask; give the real value.");
    else if (choices && !choices.includes(value)) faults.set(name, `Choose one of ${choices.join(", ")}.`);
  }
  const version = values[VERSION_INPUT] ?? template.inputs.get(VERSION_INPUT)?.default ?? "";
  if (template.asksVersion && !isExact(kind, version))
    faults.set(VERSION_INPUT, "Give an exact version, such as 1.2.3.");
  return faults;
}

/**
 * What the admin is shown. Only what they typed as a secret is masked: a value that the entry sets, such as
 * NODE_OPTIONS, is part of what runs.
 */
export function launchOf({ command, args, env, url, headers }: Launch, secrets: string[]): Launch {
  const longestFirst = secrets.filter(Boolean).sort((a, b) => b.length - a.length);
  return mapTexts({ command, args, env, url, headers }, (text) =>
    revealInvisible(longestFirst.reduce((masked, secret) => masked.replaceAll(secret, MASK), text)),
  );
}
