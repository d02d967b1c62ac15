// Puts a route into one client's config, or takes it out.
import { rmSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import type { Access } from "@/lib/client-config/client";
import type { ClientFile } from "@/lib/client-config/local/client-files";
import { listOf, objectOf, without, type JsonObject } from "@/lib/protocol/json";
import { backUp, backupsOf, readText, refuseReadOnly, replaceText } from "./config-file";
import { ConfigText } from "./config-text";
import type { Place } from "./format";

export interface Outcome {
  action: "added" | "updated" | "unchanged" | "removed" | "restored";
  backup?: string;
}

/** Continue refuses a config without these. */
const FIRST_LINES: Record<string, string> = { continue: "name: Local\nversion: 1.0.0\nschema: v1\n" };
/** These say how the route is reached. All else in an entry is the person's own. */
const WAY_FIELDS = ["type", "url", "httpUrl", "serverUrl", "uri", "command", "args", "apiKey", "bearer_token_env_var"];
const CREDENTIALS = { headers: "Authorization", http_headers: "Authorization", env: "FLEET_KEY" };

/** From the Connect tab's snippet, so that the two cannot differ. */
function wantedBy({ client, path }: ClientFile, access: Access): { place: Place; entry: JsonObject } {
  const snippet = new ConfigText(path, client.setup(access).snippet);
  const [key, servers] = Object.entries(snippet.top)[0]!;
  const place = { key, name: access.name, isList: Array.isArray(servers) };
  return { place, entry: snippet.entryAt(place)! };
}

function leadsTo(url: string, entry: JsonObject): boolean {
  const plain = (one: unknown): string => String(one).replace("//127.0.0.1", "//localhost").replace(/\/$/, "");
  return [...Object.values(entry), ...listOf(entry.args)].some(
    (one) => typeof one === "string" && plain(one) === plain(url),
  );
}

function merge(old: JsonObject, wanted: JsonObject): JsonObject {
  const merged = { ...wanted, ...without(old, ...WAY_FIELDS) };
  for (const [field, credential] of Object.entries(CREDENTIALS)) {
    const values = { ...without(objectOf(old[field]), credential), ...objectOf(wanted[field]) };
    if (Object.keys(values).length > 0 || isDeepStrictEqual(old[field], {})) merged[field] = values;
    else delete merged[field];
  }
  return merged;
}

export function addRoute(file: ClientFile, access: Access, isDryRun: boolean): Outcome {
  const [{ path, client }, { place, entry }] = [file, wantedBy(file, access)];
  const text = readText(path);
  const config = new ConfigText(path, text ?? FIRST_LINES[client.id] ?? "");
  const old = config.entryAt(place);
  if (old && !leadsTo(access.url, old))
    throw new Error(`It has another server named "${place.name}". Choose a name with --name.`);
  const merged = old ? merge(old, entry) : entry;
  if (isDeepStrictEqual(old, merged)) return { action: "unchanged" };
  const [edited, action] = [config.with(place, merged), old ? "updated" : "added"] as const;
  if (text !== undefined) refuseReadOnly(path);
  if (isDryRun) return { action };
  const backup = text === undefined ? undefined : backUp(path, text);
  replaceText(path, edited.text);
  return { action, backup };
}

/** Whether the config is this text with nothing but the entry put in. */
function comesFrom(config: ConfigText, earlier: string, place: Place): boolean {
  try {
    return new ConfigText(config.path, earlier).with(place, config.entryAt(place)).text === config.text;
  } catch {
    return false;
  }
}

/** Whether the file holds nothing but what `addRoute` writes into a new one, with whatever key. */
function isMadeBySetup(config: ConfigText, file: ClientFile, access: Access): boolean {
  const blank = new ConfigText(file.path, FIRST_LINES[file.client.id] ?? "");
  const key = /(?:Bearer |FLEET_KEY": "|apiKey: )([\w.~+/=-]+)/.exec(config.text)?.[1];
  const { place, entry } = wantedBy(file, { ...access, key, signsIn: !key });
  return blank.with(place, entry).text === config.text;
}

/** Brings the file back as it was. If it has changed since, only the entry goes. */
export function removeRoute(file: ClientFile, access: Access, isDryRun: boolean): Outcome {
  const [{ path }, { place }] = [file, wantedBy(file, access)];
  const config = new ConfigText(path, readText(path) ?? "");
  const entry = config.entryAt(place);
  if (!entry || !leadsTo(access.url, entry)) return { action: "unchanged" };
  refuseReadOnly(path);
  const backups = backupsOf(path).filter((backup) => comesFrom(config, readText(backup)!, place));
  const earliest = backups[0] ? new ConfigText(path, readText(backups[0])!) : undefined;
  const restored = isMadeBySetup(earliest ?? config, file, access)
    ? undefined
    : (earliest ?? config.with(place, undefined));
  const action = restored?.entryAt(place) ? "restored" : "removed";
  if (isDryRun) return { action };
  const backup = restored && !earliest ? backUp(path, config.text) : undefined;
  if (restored) replaceText(path, restored.text);
  for (const used of restored ? backups : [path, ...backups]) rmSync(used);
  return { action, backup };
}
