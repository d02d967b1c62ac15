// What applying a config changes, field by field.
import { isDeepStrictEqual } from "node:util";
import { fillPlaceholders } from "@/lib/client-config/placeholders";
import type { ImportChange } from "@/lib/contracts/import";
import { MASK } from "@/lib/contracts/mask";
import { isObject } from "@/lib/protocol/json";
import { exportServer } from "./export";
import type { RouteSettings, ServerSettings } from "./records";
import { SERVER_DEFAULTS } from "./server-settings";

const LONGEST_TEXT = 500;

function flatten(value: unknown, path = ""): Array<[field: string, value: unknown]> {
  // Inside a rule, an empty schema or value means something.
  const isEmpty = isObject(value) && Object.keys(value).length === 0 && path.includes(".");
  if (!isObject(value) || isEmpty) return value == null ? [] : [[path, value]];
  return Object.entries(value).flatMap(([key, one]) => flatten(one, path ? `${path}.${key}` : key));
}

const shortened = (value: unknown): unknown =>
  typeof value === "string" && value.length > LONGEST_TEXT ? `${value.slice(0, LONGEST_TEXT)}…` : (value ?? null);

/** `shown` are the two as they may be seen, if they hold secrets. */
export function changesBetween(before: unknown, after: unknown, shown = [before, after]): ImportChange[] {
  const [was, is, wasShown, isShown] = [before, after, ...shown].map((one) => new Map(flatten(one)));
  return [...new Set([...is!.keys(), ...was!.keys()])]
    .filter((field) => !isDeepStrictEqual(was!.get(field), is!.get(field)))
    .map((field) => ({ field, from: shortened(wasShown!.get(field)), to: shortened(isShown!.get(field)) }));
}

export function serverChanges(saved: ServerSettings | undefined, next: ServerSettings): ImportChange[] {
  const [before, after] = [saved, next].map((server) => {
    const secrets = new Map<string, string>();
    const fields = { ...SERVER_DEFAULTS, ...(server && exportServer(server, secrets)) };
    return {
      real: fillPlaceholders(fields, (name) => secrets.get(name)),
      shown: fillPlaceholders(fields, (name) => (secrets.has(name) ? MASK : undefined)),
    };
  });
  return changesBetween(before!.real, after!.real, [before!.shown, after!.shown]);
}

/** `nameOf` gives a server's name for its id. */
export function routeChanges(
  saved: RouteSettings,
  next: RouteSettings,
  nameOf: (id: string) => string,
): ImportChange[] {
  const [before, after] = [saved, next].map(({ serverIds, rules, ...settings }) => ({
    // A saved route has further fields, such as its id, which are no settings.
    ...Object.fromEntries(Object.entries(settings).filter(([field]) => field in next)),
    servers: serverIds.map(nameOf),
    tools: Object.fromEntries(
      [...rules].flatMap(([id, tools]) => [...tools].map(([tool, rule]) => [`${nameOf(id)}/${tool}`, rule] as const)),
    ),
  }));
  return changesBetween(before, after);
}
