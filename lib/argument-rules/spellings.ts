// Finds a value that a server would read as one that a rule speaks of, although the rule's schema would not.
import { isObject } from "@/lib/protocol/json";
import { foldName } from "@/lib/protocol/spelling";
import { typeOf, type Place } from "./places";

export interface Doubt {
  text: string;
  /** The tool itself would take it, so it is no mistake of the caller's. */
  isValidForTool: boolean;
}

/** `declared` are the names that the tool knows as others. */
export function misspeltName(
  value: object,
  ruled: Iterable<string>,
  declared: ReadonlySet<string>,
  path = "",
): string | undefined {
  const names = new Set(ruled);
  let byFold: Map<string, string> | undefined;
  for (const key of Object.keys(value)) {
    // A JavaScript server that copies its arguments would inherit from it.
    if (key === "__proto__") return `${path}${key} is not allowed.`;
    if (names.has(key) || declared.has(key)) continue;
    const meant = (byFold ??= new Map([...names].map((name) => [foldName(name), name]))).get(foldName(key));
    if (meant) return `${path}${key.slice(0, 200)} is not an argument. Its name is spelt ${meant}.`;
  }
  return undefined;
}

function ownDoubt(value: unknown, rule: Place, tool: Place, path: string): Doubt | undefined {
  const [type, declared, judged] = [typeOf(value), tool.declaredTypes, rule.judgedTypes];
  if (declared && !declared.includes(type))
    return { text: `${path} must be ${declared.join(" or ")}, not ${type}.`, isValidForTool: false };
  if (judged.length > 0 && !judged.includes(type))
    return { text: `${path} must be ${judged.join(" or ")}, not ${type}.`, isValidForTool: true };
  if (typeof value !== "string" || rule.constants.length === 0 || rule.constants.includes(value)) return undefined;
  const plain = (text: string): string => text.normalize("NFKC").trim().toLowerCase();
  const given = plain(value);
  const near = rule.constants.find((one) => typeof one === "string" && plain(one) === given);
  return near === undefined
    ? undefined
    : { text: `${path} is another spelling of ${JSON.stringify(near)}.`, isValidForTool: true };
}

/** Looks only as deep as the rule does. */
export function doubtIn(value: unknown, rule: Place, tool: Place, path: string): Doubt | undefined {
  if (rule.isEmpty) return undefined;
  const own = ownDoubt(value, rule, tool, path);
  if (own) return own;
  const misspelt = isObject(value) && misspeltName(value, rule.names, tool.names, `${path}.`);
  if (misspelt) return { text: misspelt, isValidForTool: false };
  const inside = Array.isArray(value) ? value.entries() : isObject(value) ? Object.entries(value) : [];
  for (const [step, item] of inside) {
    const doubt = doubtIn(item, rule.at(step), tool.at(step), `${path}.${String(step).slice(0, 200)}`);
    if (doubt) return doubt;
  }
  return undefined;
}
