import { fieldProblem } from "@/lib/contracts/problem";
import { MASK } from "@/lib/contracts/mask";
import { CLOSED_SANDBOX } from "@/lib/contracts/sandbox-grants";
import { type ServerPatch } from "@/lib/contracts/server";
import { isSpecUrl } from "@/lib/contracts/spec-text";
import type { ServerAuth } from "@/lib/contracts/server-auth";
import { isPersonal } from "@/lib/contracts/grant-kinds";
import { settleAuth } from "./auth-settings";
import { withPersonal } from "./personal/settings";
import {
  addressOf,
  authOf,
  isOpenApi,
  BUILT_IN,
  isPlugin,
  isRemote,
  isStdio,
  personalFieldsOf,
  proxySettingOf,
  type MarkedText,
  type OpenApiTarget,
  type RemoteTarget,
  type ServerSettings,
  type StdioTarget,
  type Target,
} from "./records";
import { unmaskTexts, withMarks } from "./secret-marks";
import { unmaskProxy, unmaskUrl } from "./secret-masks";
import { sourceAfterEdit } from "./edited-source";

/** An import also says which of the texts hold a secret. */
export type Marked<Patch> = Patch & { secrets?: MarkedText[] };

export const SERVER_DEFAULTS = {
  description: "",
  tags: [] as string[],
  enabled: true,
  protocol: "auto",
  isolation: "caller",
  forwardRoots: true,
  timeoutMs: 300_000,
  startTimeoutMs: null,
  idleMs: 600_000,
  review: "off",
  maxCalls: null,
} as const;

const OPENAPI_FIELDS: Array<keyof ServerPatch> = ["spec", "operations", "credentialOrigins"];

/** Merges by name. What an edit leaves out or sends back masked is kept; null removes. */
function mergeSecrets(
  field: "env" | "headers",
  saved: Record<string, string>,
  patch: ServerPatch,
): Record<string, string> {
  const fold = (name: string): string => (field === "headers" ? name.toLowerCase() : name);
  const merged = new Map(Object.entries(saved).map((entry) => [fold(entry[0]), entry]));
  for (const [name, value] of Object.entries(patch[field] ?? {})) {
    if (value === null) merged.delete(fold(name));
    else if (value !== MASK) merged.set(fold(name), [name, value]);
    else if (!merged.has(fold(name))) throw fieldProblem(`${field}.${name}`, "This is the mask; give the real value.");
  }
  return Object.fromEntries(merged.values());
}

function refuseFields(patch: ServerPatch, fields: Array<keyof ServerPatch>, reason: string): void {
  const isGiven = (value: unknown): boolean => value != null && Object.keys(value).length > 0;
  const stray = fields.find((field) => isGiven(patch[field]));
  if (stray) throw fieldProblem(stray, reason);
}

function settleProxy({ proxy }: ServerPatch, saved: string | null | undefined): string | null {
  return (proxy === undefined ? saved : proxy && unmaskProxy(proxy, saved ?? undefined)) ?? null;
}

function settleForwarded(
  patch: ServerPatch,
  saved: string[] | undefined,
  auth: ServerAuth | undefined,
): string[] | undefined {
  const given = (patch.forwardHeaders === undefined ? saved : patch.forwardHeaders) ?? [];
  const names = new Map(given.map((name) => [name.toLowerCase(), name]));
  const taken = auth?.grant === "signed_header" ? (auth.header ?? "") : auth && "Authorization";
  if (taken && names.has(taken.toLowerCase()))
    throw fieldProblem("forwardHeaders", `The server's own authentication sets ${taken}.`);
  return names.size > 0 ? [...names.values()] : undefined;
}

function stdioTarget(patch: ServerPatch, saved?: StdioTarget): StdioTarget {
  refuseFields(
    patch,
    ["url", "headers", "forwardHeaders", "auth", ...OPENAPI_FIELDS],
    "A server has a command or a URL, not both. This is for remote servers.",
  );
  const command = patch.command ?? saved?.command;
  if (!command) throw fieldProblem("command", "A stdio server needs a command.");
  const cwd = patch.cwd === undefined ? saved?.cwd : patch.cwd;
  const proxy = settleProxy(patch, saved?.proxy);
  const sandbox =
    patch.sandbox === undefined
      ? saved?.sandbox
      : patch.sandbox && { ...CLOSED_SANDBOX, ...saved?.sandbox, ...patch.sandbox };
  return {
    command,
    args: patch.args ?? saved?.args ?? [],
    env: mergeSecrets("env", saved?.env ?? {}, patch),
    cwd: cwd || null,
    ...(proxy && { proxy }),
    ...(sandbox && { sandbox }),
  };
}

function remoteTarget(patch: ServerPatch, saved?: RemoteTarget): RemoteTarget {
  refuseFields(
    patch,
    ["command", "args", "env", "cwd", "sandbox"],
    "This is for stdio servers; a remote one has a URL and headers.",
  );
  const url = (patch.url === undefined ? saved?.url : patch.url && unmaskUrl(patch.url, saved?.url)) ?? "";
  const auth = settleAuth(patch.auth, saved?.auth);
  // Saying again what is so must not count as a change, which would restart the server.
  const keepsUnset = saved && saved.proxy === undefined && [undefined, proxySettingOf(saved)].includes(patch.proxy!);
  const forwardHeaders = settleForwarded(patch, saved?.forwardHeaders, auth);
  return {
    url,
    ...(forwardHeaders && { forwardHeaders }),
    headers: mergeSecrets("headers", saved?.headers ?? {}, patch),
    ...(auth && { auth }),
    ...(!keepsUnset && { proxy: settleProxy(patch, saved?.proxy) }),
  };
}

function mcpTarget(patch: ServerPatch, saved?: RemoteTarget): RemoteTarget {
  refuseFields(patch, OPENAPI_FIELDS, "This is for servers of the type openapi.");
  const target = remoteTarget(patch, saved);
  if (!target.url) throw fieldProblem("url", patch.type ? "A remote server needs a URL." : "Give a URL or a command.");
  return target;
}

function openApiTarget(patch: ServerPatch, saved?: RemoteTarget): OpenApiTarget {
  const before = saved && isOpenApi(saved) ? saved : undefined;
  const savedUrl = before && isSpecUrl(before.spec) ? before.spec : undefined;
  const spec =
    patch.spec && isSpecUrl(patch.spec) ? unmaskUrl(patch.spec, savedUrl, "spec") : (patch.spec ?? before?.spec);
  if (!spec) throw fieldProblem("spec", "Give the URL of the API's description, or its text.");
  const operations = patch.operations === undefined ? before?.operations : patch.operations;
  const origins = [
    ...new Set(patch.credentialOrigins === undefined ? before?.credentialOrigins : patch.credentialOrigins),
  ];
  const target = {
    ...remoteTarget(patch, saved),
    spec,
    ...(operations && { operations }),
    ...(origins.length > 0 && { credentialOrigins: origins }),
  };
  if (target.auth && (!target.auth.tokenUrl || target.auth.grant === "signed_header") && !addressOf(target))
    throw fieldProblem("url", "This kind of authentication needs the API's base URL.");
  return target;
}

const TARGET_FIELDS: Array<keyof ServerPatch> = [
  ...(["command", "args", "env", "cwd", "sandbox", "source"] as const),
  ...(["url", "headers", "forwardHeaders", "personal", "auth", "proxy"] as const),
  ...OPENAPI_FIELDS,
];

function builtInTarget(patch: ServerPatch, saved?: ServerSettings): Target {
  if (saved && patch.type && patch.type !== saved.type)
    throw fieldProblem("type", "A server cannot become the built-in one, or stop being it. Add another.");
  refuseFields(patch, TARGET_FIELDS, "The built-in server has no such setting.");
  return BUILT_IN;
}

/** A plugin is code on the gateway's disk, so nothing that comes through the API may name or replace one. */
function keepPlugin(name: string, patch: ServerPatch, saved?: ServerSettings): Target {
  if (!saved || !isPlugin(saved.target) || (patch.type && patch.type !== "plugin"))
    throw fieldProblem("type", "Plugins are loaded only from disk, with --plugin, and cannot change their type.");
  if (name !== saved.name) throw fieldProblem("name", "A plugin has the name that its code gives it.");
  refuseFields(patch, TARGET_FIELDS, "A plugin has no such setting.");
  return saved.target;
}

function chooseTarget(patch: ServerPatch, saved?: Target): StdioTarget | RemoteTarget {
  const savedStdio = saved && isStdio(saved) ? saved : undefined;
  const savedRemote = saved && isRemote(saved) ? saved : undefined;
  const local = patch.type
    ? patch.type === "stdio"
    : Boolean(patch.command ?? (!patch.url && !patch.spec && savedStdio));
  if (local) return stdioTarget(patch, savedStdio);
  const isDescribed = patch.type
    ? patch.type === "openapi"
    : Boolean(patch.spec ?? (patch.type === undefined && saved && isOpenApi(saved)));
  return isDescribed ? openApiTarget(patch, savedRemote) : mcpTarget(patch, savedRemote);
}

function settleTarget(given: Marked<ServerPatch>, saved?: Target): Target {
  const texts = saved && !isPlugin(saved) ? saved : undefined;
  const patch = unmaskTexts(given, texts);
  const source = patch.source === undefined ? sourceAfterEdit(texts, patch.args) : patch.source;
  const target = { ...chooseTarget(patch, saved), ...(source && { source }) };
  return withPersonal(withMarks(target, patch.secrets, texts), patch, texts?.personal);
}

/** The settings that result from applying an edit to a saved server, or to the defaults. */
export function settleServer(name: string, patch: Marked<ServerPatch>, saved?: ServerSettings): ServerSettings {
  const base = saved ?? SERVER_DEFAULTS;
  const ownType = (["fleet", "plugin"] as const).find((type) => patch.type === type || saved?.type === type);
  const target = ownType
    ? ownType === "fleet"
      ? builtInTarget(patch, saved)
      : keepPlugin(name, patch, saved)
    : settleTarget(patch, saved?.target);
  const keptType = saved?.type === "http" || saved?.type === "sse" ? saved.type : null;
  const impliedType = isStdio(target) ? "stdio" : isOpenApi(target) ? "openapi" : ownType;
  const isolation = patch.isolation ?? base.isolation;
  if (isolation === "shared" && (isPersonal(authOf({ target })) || personalFieldsOf(target)))
    throw fieldProblem(
      "isolation",
      "Each caller has its own credentials for this server, so they cannot share a connection.",
    );
  return {
    name,
    description: patch.description ?? base.description,
    tags: patch.tags ?? base.tags,
    enabled: patch.enabled ?? base.enabled,
    type: impliedType ?? (patch.type === undefined ? keptType : patch.type),
    target,
    protocol: patch.protocol ?? base.protocol,
    isolation,
    forwardRoots: patch.forwardRoots ?? base.forwardRoots,
    timeoutMs: patch.timeoutMs ?? base.timeoutMs,
    startTimeoutMs: patch.startTimeoutMs === undefined ? base.startTimeoutMs : patch.startTimeoutMs,
    idleMs: patch.idleMs ?? base.idleMs,
    review: patch.review ?? base.review,
    maxCalls: patch.maxCalls === undefined ? base.maxCalls : patch.maxCalls,
  };
}
