// Between a server's settings and what its form holds.
import { joinCommandLine, splitCommandLine } from "@/lib/client-config/command-line";
import { messageOf } from "@/lib/contracts/problem";
import { MASK } from "@/lib/contracts/mask";
import type { PersonalFields } from "@/lib/contracts/personal";
import { PERSONAL_NAME, PERSONAL_PLACEHOLDER } from "@/lib/contracts/personal-text";
import type { ServerInput, ServerPatch } from "@/lib/contracts/server";
import { ApiError } from "../data/api";
import { splitWords, toNumber } from "../format";
import { toSandbox, toSandboxValues, type SandboxValues } from "../sandbox/sandbox-values";
import { withApiCredentials, type ApiCredentialValues } from "./api-credential-values";
import type { AuthValues } from "./auth-form-state";
import { toAuth, toAuthValues } from "./auth-values";

export interface ServerValues {
  name: string;
  description: string;
  tags: string;
  /** For a new server: the routes to put it on. */
  routes: string[];
  place: "local" | "remote" | "openapi" | "plugin" | "fleet";
  command: string;
  args: string;
  cwd: string;
  sandbox: SandboxValues;
  /** A saved secret starts empty, and is kept unless something is typed. A draft that outlasted a reload has no values. */
  env: Array<{ name: string; value?: string; isSaved?: boolean }>;
  url: string;
  spec: string;
  operations: string[] | null;
  credentialOrigins: string[];
  apiCredentials: ApiCredentialValues;
  type: "" | "http" | "sse";
  headers: ServerValues["env"];
  /** By name. Only those that a placeholder names count. */
  personal: PersonalFields;
  forwardHeaders: string;
  auth: AuthValues;
  protocol: NonNullable<ServerInput["protocol"]>;
  isolation: NonNullable<ServerInput["isolation"]>;
  forwardRoots: boolean;
  review: NonNullable<ServerInput["review"]>;
  timeoutMs: string;
  startTimeoutMs: string;
  idleMs: string;
  proxy: string;
  maxCalls: string;
}

type Secrets = Record<string, string | null>;

function toPairs(values: Secrets = {}): ServerValues["env"] {
  return Object.entries(values).map(([name, value]) =>
    value === MASK ? { name, value: "", isSaved: true } : { name, value: value ?? "" },
  );
}

/** Such a server runs inside the gateway, so it has no command and no address. */
export function isOwnCode(place: ServerValues["place"]): place is "plugin" | "fleet" {
  return place === "plugin" || place === "fleet";
}

function placeOf({ type, url }: ServerPatch): ServerValues["place"] {
  if (type === "openapi" || type === "plugin" || type === "fleet") return type;
  return url === undefined ? "local" : "remote";
}

export function toValues(server: ServerPatch): ServerValues {
  return {
    name: server.name ?? "",
    description: server.description ?? "",
    tags: server.tags?.join(" ") ?? "",
    routes: [],
    place: placeOf(server),
    command: server.command ?? "",
    args: joinCommandLine(server.args ?? []),
    cwd: server.cwd ?? "",
    sandbox: toSandboxValues(server.sandbox),
    env: toPairs(server.env),
    url: server.url ?? "",
    spec: server.spec ?? "",
    operations: server.operations ?? null,
    credentialOrigins: server.credentialOrigins ?? [],
    apiCredentials: { baseUrl: null, typed: [] },
    type: server.type === "http" || server.type === "sse" ? server.type : "",
    headers: toPairs(server.headers),
    personal: Object.fromEntries(
      Object.entries(server.personal ?? {}).map(([name, field]) => [name, { title: "", help: "", ...field }]),
    ),
    forwardHeaders: server.forwardHeaders?.join(" ") ?? "",
    auth: toAuthValues(server.auth),
    protocol: server.protocol ?? "auto",
    isolation: server.isolation ?? "caller",
    forwardRoots: server.forwardRoots ?? true,
    review: server.review ?? "off",
    timeoutMs: String((server.timeoutMs ?? 300_000) / 1000),
    startTimeoutMs: server.startTimeoutMs ? String(server.startTimeoutMs / 1000) : "",
    proxy: server.proxy ?? "",
    idleMs: String((server.idleMs ?? 600_000) / 1000),
    maxCalls: String(server.maxCalls ?? ""),
  };
}

function refuse(field: string, message: string): never {
  throw new ApiError(message, 400, { [field]: message });
}

/** A row that was removed from the form must be named, because the API keeps what an edit leaves out. */
function fromPairs(field: string, pairs: ServerValues["env"], saved: Secrets = {}): Secrets {
  const filled = pairs
    .filter(({ name, value }) => name || value)
    .map(({ name, value, isSaved }) => [name.trim(), value || (isSaved ? MASK : "")] as const);
  const repeated = filled.find(([name], at) => filled.findIndex(([other]) => other === name) !== at);
  if (repeated) refuse(field, `${repeated[0]} is given twice.`);
  return Object.fromEntries([...Object.keys(saved).map((name) => [name, null] as const), ...filled]);
}

function readArgs(line: string): string[] {
  try {
    return splitCommandLine(line);
  } catch (error) {
    return refuse("args", messageOf(error));
  }
}

type Placed = Pick<ServerValues, "place" | "args" | "env" | "url" | "headers">;

/** Those that the form's placeholders name. */
export function personalNamesIn({ place, args, env, url, headers }: Placed): string[] {
  const [text, pairs] = place === "local" ? [args, env] : [url, headers];
  const found = [text, ...pairs.map(({ value }) => value ?? "")].flatMap((one) => [
    ...one.matchAll(PERSONAL_PLACEHOLDER),
  ]);
  return [...new Set(found.map(([, name]) => name!))].filter((name) => PERSONAL_NAME.test(name));
}

/** A saved placeholder may be hidden in a masked text, and then the API says so if it is gone. */
function toPersonal(values: ServerValues, saved?: ServerPatch): ServerPatch["personal"] {
  const before = saved ? personalNamesIn(toValues(saved)) : [];
  const fields = personalNamesIn(values).map((name) => {
    const { title, help } = values.personal[name] ?? {};
    return [name, { title: title || undefined, help: help || undefined }] as const;
  });
  return Object.fromEntries([...before.map((name) => [name, null] as const), ...fields]);
}

function toCredentials(values: ServerValues, saved?: ServerPatch): ServerPatch {
  return {
    headers: fromPairs("headers", values.headers, saved?.headers),
    personal: toPersonal(values, saved),
    forwardHeaders: splitWords(values.forwardHeaders),
    auth: toAuth(values.auth),
    proxy: values.proxy.trim() || null,
  };
}

export function toApiTarget(values: ServerValues, saved?: ServerPatch): ServerPatch {
  const { spec, url, operations, credentialOrigins, apiCredentials } = values;
  const needsUrl = apiCredentials.typed.some(({ credential, secret }) => credential.kind === "query" && secret);
  if (needsUrl && !url.trim() && !apiCredentials.baseUrl) refuse("url", "The key goes into this URL, so give it.");
  const settings: ServerPatch = {
    type: "openapi",
    // A pasted one can be megabytes long, and an edit keeps what it leaves out.
    spec: spec === saved?.spec ? undefined : spec,
    url: url.trim() || null,
    operations,
    credentialOrigins,
    ...toCredentials(values, saved),
  };
  return withApiCredentials(settings, apiCredentials, saved);
}

function toTarget(values: ServerValues, saved?: ServerPatch): ServerPatch {
  const { place, command, args, cwd, env, url, type, proxy } = values;
  if (isOwnCode(place)) return { type: place };
  if (place === "openapi") return toApiTarget(values, saved);
  if (place === "local")
    return {
      type: "stdio",
      command,
      args: readArgs(args),
      cwd: cwd || null,
      sandbox: toSandbox(values.sandbox),
      env: fromPairs("env", env, saved?.env),
      personal: toPersonal(values, saved),
      proxy: proxy.trim() || null,
    };
  // A saved server shows its detected transport; sending that back would fix it for good.
  const keepsType = saved?.url !== undefined && saved.type === type && saved.url === url;
  return { type: keepsType ? undefined : type || null, url: url.trim(), ...toCredentials(values, saved) };
}

export function toSettings(values: ServerValues, saved?: ServerPatch): ServerPatch {
  const { name, description, protocol, isolation, forwardRoots, timeoutMs, idleMs } = values;
  return {
    name,
    description,
    tags: splitWords(values.tags),
    protocol,
    isolation,
    forwardRoots,
    ...toTarget(values, saved),
    timeoutMs: Math.round(Number(timeoutMs) * 1000),
    startTimeoutMs: values.startTimeoutMs.trim() ? Math.round(toNumber(values.startTimeoutMs) * 1000) : null,
    idleMs: Math.round(Number(idleMs) * 1000),
    maxCalls: values.maxCalls.trim() ? toNumber(values.maxCalls) : null,
    // A saved server's is switched beside its changes, and an open form must not undo that.
    review: saved ? undefined : values.review,
  };
}
