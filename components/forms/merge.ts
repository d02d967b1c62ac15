import { canonicalJson, isObject } from "@/lib/protocol/json";

export function isSame(one: unknown, other: unknown): boolean {
  return one === other || canonicalJson([one]) === canonicalJson([other]);
}

function isWordList(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((one) => typeof one === "string");
}

/**
 * A three-way merge of a form's values. `base` is what the form began with, `mine` what it holds, and `theirs` what is
 * saved now. Where both have changed a field, `mine` stays and the field's path is added to `conflicts`.
 */
export function merge(base: unknown, mine: unknown, theirs: unknown, conflicts: string[] = [], path = ""): unknown {
  if (mine === undefined || isSame(mine, base)) return theirs;
  if (isObject(base) && isObject(mine) && isObject(theirs)) {
    const field = (name: string): [string, unknown] => [
      name,
      merge(base[name], mine[name], theirs[name], conflicts, path ? `${path}.${name}` : name),
    ];
    return Object.fromEntries(Object.keys({ ...theirs, ...mine }).map(field));
  }
  if (base === undefined || isSame(theirs, base) || isSame(theirs, mine)) return mine;
  if (isWordList(base) && isWordList(mine) && isWordList(theirs)) {
    const kept = mine.filter((one) => theirs.includes(one) || !base.includes(one));
    return [...kept, ...theirs.filter((one) => !base.includes(one) && !mine.includes(one))];
  }
  conflicts.push(path);
  return mine;
}
