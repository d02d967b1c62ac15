// Moves a server from one version's command to the next, keeping its values and what an admin has changed since.
import { fillPlaceholders } from "@/lib/client-config/placeholders";
import type { Launch } from "@/lib/contracts/install";
import type { Values } from "./install-form";

type Texts = Record<string, string>;

const GAP = "\0";

/** The values that turn `template` into `text`, if any do. */
function match(template: string, text: string | undefined): Values | undefined {
  const names: string[] = [];
  const [first = "", ...rest] = fillPlaceholders(template.replaceAll(GAP, ""), (name) => (names.push(name), GAP)).split(
    GAP,
  );
  if (!text?.startsWith(first)) return undefined;
  const values: Values = {};
  let at = first.length;
  for (const [index, literal] of rest.entries()) {
    const end = index === rest.length - 1 ? text.length - literal.length : text.indexOf(literal, at + 1);
    if (end <= at || !text.startsWith(literal, end)) return undefined;
    values[names[index]!] = text.slice(at, end);
    at = end + literal.length;
  }
  return at === text.length ? values : undefined;
}

/** A flag's value is the word after that flag; any other word is looked for in order. */
function valuesInArguments(template: string[], args: string[]): Values {
  const values: Values = {};
  const unused = new Set(args.keys());
  const take = (fits: (at: number) => boolean): number | undefined => {
    const at = [...unused].find(fits);
    if (at !== undefined) unused.delete(at);
    return at;
  };
  const open = [...template.entries()].filter(
    ([, word]) => word.includes("${") || take((at) => args[at] === word) === undefined,
  );
  const isAfterFlag = (at: number): boolean => /^-/.test(template[at - 1] ?? "");
  for (const [at, word] of open
    .filter(([, one]) => one.includes("${"))
    .sort(([a], [b]) => Number(isAfterFlag(b)) - Number(isAfterFlag(a)))) {
    const fits = (own: number): boolean =>
      match(word, args[own]) !== undefined &&
      (isAfterFlag(at) ? args[own - 1] === template[at - 1] : !args[own]!.startsWith("-"));
    const found = take(fits);
    if (found !== undefined) Object.assign(values, match(word, args[found]));
  }
  return values;
}

/** What was filled into `template` to get `saved`. */
export function recoverValues(template: Launch, saved: Launch): Values {
  const inMap = (field: "env" | "headers"): Array<Values | undefined> =>
    Object.entries(template[field] ?? {}).map(([name, text]) => match(text, saved[field]?.[name]));
  const all = [
    valuesInArguments(template.args ?? [], saved.args ?? []),
    match(template.url ?? "", saved.url),
    ...inMap("env"),
    ...inMap("headers"),
  ];
  return Object.assign({}, ...all) as Values;
}

/** Null removes a name. One that the admin has set, changed or removed stays as they left it. */
function mergeTexts(base: Texts = {}, ours: Texts = {}, theirs: Texts = {}): Record<string, string | null> {
  const names = [...new Set([...Object.keys(base), ...Object.keys(theirs)])];
  const changed = names.filter((name) => ours[name] === base[name] && theirs[name] !== base[name]);
  return Object.fromEntries(changed.map((name) => [name, theirs[name] ?? null]));
}

function mergeArguments(base: string[], ours: string[], theirs: string[]): string[] {
  if (base.length === theirs.length) {
    const replaced = new Map(base.flatMap((word, at) => (word === theirs[at] ? [] : [[word, theirs[at]!]])));
    const isOneToOne = [...replaced.keys()].every((word) =>
      [base, ours].every((words) => words.filter((one) => one === word).length === 1),
    );
    if (isOneToOne) return ours.map((word) => replaced.get(word) ?? word);
  }
  const unused = [...base];
  const own = ours.filter((word) => !unused.includes(word) || !unused.splice(unused.indexOf(word), 1));
  return [...theirs, ...own];
}

/** The edit that takes `ours` from `base`, what the old version would be, to `theirs`, what the new one would be. */
export function carryOver(
  base: Launch,
  ours: Launch,
  theirs: Launch,
): Omit<Launch, "env" | "headers"> & Partial<Record<"env" | "headers", Record<string, string | null>>> {
  if (ours.command === undefined)
    return {
      url: ours.url === base.url ? theirs.url : ours.url,
      headers: mergeTexts(base.headers, ours.headers, theirs.headers),
    };
  return {
    args: mergeArguments(base.args ?? [], ours.args ?? [], theirs.args ?? []),
    env: mergeTexts(base.env, ours.env, theirs.env),
  };
}
