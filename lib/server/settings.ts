// The only module that reads the environment.
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import type { z } from "zod";
import { messageOf } from "@/lib/contracts/problem";
import type { HostName } from "@/lib/network/host-names";
import { readProxyVariables, type ProxyVariables } from "@/lib/network/proxies";
import { readTracingSettings, type TracingSettings } from "@/lib/telemetry/tracing-settings";
import { expandHome, inheritedFrom } from "@/lib/upstream/processes/child-environment";
import { FOLDER_VARIABLES, type Machine } from "@/lib/client-config/local/client-files";
import { variables } from "./variables";

type Environment = Record<string, string | undefined>;

export interface Flags {
  port?: string;
  host?: string;
  dataDir?: string;
  config?: string;
  plugin?: string[];
  dev?: boolean;
}

const VARIABLE_NAMES = Object.keys(variables.shape);

/** Each can also be read from the file that `<name>_FILE` names. */
const SECRET_NAMES = [
  "FLEET_SECRET",
  "FLEET_ADMIN_TOKEN",
  "FLEET_ADMIN_PASSWORD",
  "DATABASE_URL",
  "REDIS_URL",
  "OTEL_EXPORTER_OTLP_HEADERS",
  "OTEL_EXPORTER_OTLP_TRACES_HEADERS",
];

/** Any process of the same user can read a process's environment in /proc, and the servers run as that user. */
function secretIn(environment: Environment, name: string): string | undefined {
  const file = environment[`${name}_FILE`];
  if (!file) return environment[name];
  if (environment[name]) throw new Error(`Set ${name} or ${name}_FILE, not both.`);
  let text: string;
  try {
    text = readFileSync(expandHome(file), "utf8");
  } catch (error) {
    throw new Error(`${name}_FILE could not be read: ${messageOf(error)}`, { cause: error });
  }
  const secret = text.replace(/^\uFEFF|[\r\n]+$/g, "");
  if (!secret) throw new Error(`${name}_FILE names an empty file: ${file}`);
  return secret;
}

function withSecrets(environment: Environment, names: string[]): Environment {
  return { ...environment, ...Object.fromEntries(names.map((name) => [name, secretIn(environment, name)])) };
}

export interface StoreSettings {
  dataDir: string;
  secret: string | undefined;
  databaseUrl: string | undefined;
}

export interface Settings extends StoreSettings {
  port: number;
  host: string;
  redisUrl: string | undefined;
  nodeUrl: string | undefined;
  configFile: string | undefined;
  /** The files that secrets and the config are read from. */
  secretFiles: string[];
  pluginFiles: string[];
  /** Serves the console from its source, with hot reload. */
  isDev: boolean;
  publicUrl: string | undefined;
  appsUrl: string | undefined;
  firstAdmin: { email: string; password: string } | undefined;
  adminToken: string | undefined;
  allowedOrigins: string[];
  allowedHosts: HostName[];
  trustProxy: boolean;
  logLevel: string;
  maxMessageBytes: number;
  maxProcesses: number;
  maxSessionsPerCaller: number;
  connectTimeoutMs: number;
  parseTimeoutMs: number;
  parseMemoryMb: number;
  modelHubUrl: string;
  pluginTimeoutMs: number;
  killTimeoutMs: number;
  pollMs: number;
  keepAliveMs: number;
  sessionIdleMs: number;
  allowSessionDelete: boolean;
  inputTimeoutMs: number;
  shutdownGraceMs: number;
  refreshGraceMs: number;
  auditDays: number;
  tracing: TracingSettings | undefined;
  proxies: ProxyVariables;
  childEnv: Record<string, string>;
  machine: Machine;
}

function parseVariables(flags: Flags, environment: Environment): z.output<typeof variables> {
  const flagOf = new Map<PropertyKey, [string, string | undefined]>([
    ["PORT", ["--port", flags.port]],
    ["FLEET_HOST", ["--host", flags.host]],
    ["FLEET_DATA_DIR", ["--data-dir", flags.dataDir]],
  ]);
  const given = VARIABLE_NAMES.map((name) => [name, flagOf.get(name)?.[1] ?? (environment[name] || undefined)]);
  const { data, error } = variables.safeParse(Object.fromEntries(given));
  if (data) return data;
  const { path, message } = error.issues[0]!;
  const [flag, value] = flagOf.get(path[0]!) ?? [];
  throw new Error(`${value === undefined ? String(path[0]) : flag} is not valid. ${message}`);
}

/** For the commands that need no other setting, and so must not fail over one. */
export function readDataDir(flags: Flags, environment: Environment = process.env): string {
  return resolve(expandHome(flags.dataDir ?? (environment.FLEET_DATA_DIR || "~/.mcp-fleet")));
}

/** The same for the commands that open the database. */
export function readStoreSettings(flags: Flags, environment: Environment = process.env): StoreSettings {
  const { FLEET_SECRET, DATABASE_URL } = withSecrets(environment, ["FLEET_SECRET", "DATABASE_URL"]);
  const read = parseVariables({}, { DATABASE_URL });
  return {
    dataDir: readDataDir(flags, environment),
    secret: FLEET_SECRET || undefined,
    databaseUrl: read.DATABASE_URL,
  };
}

export function readProxies(environment: Environment = process.env): ProxyVariables {
  return readProxyVariables(environment);
}

export function readMachine(environment: Environment = process.env): Machine {
  const folders = FOLDER_VARIABLES.map((name) => [name, environment[name] || undefined] as const);
  return { home: expandHome("~"), platform: process.platform, folders: Object.fromEntries(folders) };
}

export function readSettings(flags: Flags, given: Environment = process.env): Settings {
  const environment = withSecrets(given, SECRET_NAMES);
  const read = parseVariables(flags, environment);
  const { FLEET_ADMIN_EMAIL: adminEmail, FLEET_ADMIN_PASSWORD: adminPassword } = read;
  if (!adminEmail !== !adminPassword)
    throw new Error("FLEET_ADMIN_EMAIL and FLEET_ADMIN_PASSWORD must be set together.");
  if (read.DATABASE_URL && !read.FLEET_SECRET)
    throw new Error("DATABASE_URL needs FLEET_SECRET, of 32 characters or more and the same on every node.");
  const nameIn = (url: string | undefined): string | undefined => url && new URL(url).hostname;
  if (
    read.FLEET_APPS_URL &&
    [nameIn(read.FLEET_PUBLIC_URL), "localhost", "127.0.0.1", "[::1]"].includes(nameIn(read.FLEET_APPS_URL))
  )
    throw new Error("FLEET_APPS_URL needs a host name of its own. Another port would still get the console's cookie.");
  if (read.REDIS_URL && !read.DATABASE_URL) throw new Error("REDIS_URL needs DATABASE_URL: nodes cannot share SQLite.");
  return {
    port: read.PORT,
    databaseUrl: read.DATABASE_URL,
    redisUrl: read.REDIS_URL,
    nodeUrl: read.FLEET_NODE_URL,
    host: read.FLEET_HOST,
    dataDir: readDataDir(flags, environment),
    configFile: flags.config,
    secretFiles: [flags.config, ...SECRET_NAMES.map((name) => given[`${name}_FILE`])].flatMap((file) =>
      file ? resolve(expandHome(file)) : [],
    ),
    pluginFiles: [...new Set(flags.plugin?.map((file) => resolve(file)))],
    isDev: flags.dev === true,
    publicUrl: read.FLEET_PUBLIC_URL,
    appsUrl: read.FLEET_APPS_URL,
    secret: read.FLEET_SECRET,
    firstAdmin: adminEmail && adminPassword ? { email: adminEmail, password: adminPassword } : undefined,
    adminToken: read.FLEET_ADMIN_TOKEN,
    allowedOrigins: read.FLEET_ALLOWED_ORIGINS,
    allowedHosts: read.FLEET_ALLOWED_HOSTS,
    trustProxy: read.FLEET_TRUST_PROXY,
    logLevel: read.FLEET_LOG_LEVEL,
    maxMessageBytes: read.FLEET_MAX_MESSAGE_BYTES,
    maxProcesses: read.FLEET_MAX_PROCESSES,
    maxSessionsPerCaller: read.FLEET_MAX_SESSIONS_PER_CALLER,
    connectTimeoutMs: read.FLEET_CONNECT_TIMEOUT_MS,
    parseTimeoutMs: read.FLEET_PARSE_TIMEOUT_MS,
    parseMemoryMb: read.FLEET_PARSE_MEMORY_MB,
    modelHubUrl: read.HF_ENDPOINT.replace(/\/+$/, ""),
    pluginTimeoutMs: read.FLEET_PLUGIN_TIMEOUT_MS,
    killTimeoutMs: read.FLEET_KILL_TIMEOUT_MS,
    pollMs: read.FLEET_POLL_MS,
    keepAliveMs: read.FLEET_KEEP_ALIVE_MS,
    sessionIdleMs: read.FLEET_SESSION_IDLE_MS,
    allowSessionDelete: read.FLEET_ALLOW_SESSION_DELETE,
    inputTimeoutMs: read.FLEET_INPUT_TIMEOUT_MS,
    shutdownGraceMs: read.FLEET_SHUTDOWN_GRACE_MS,
    refreshGraceMs: read.FLEET_REFRESH_GRACE_MS,
    auditDays: read.FLEET_AUDIT_DAYS,
    proxies: readProxies(environment),
    tracing: readTracingSettings(environment),
    childEnv: inheritedFrom(environment),
    machine: readMachine(environment),
  };
}

export function readVariable(name: string): string | undefined {
  return process.env[name] || secretIn(process.env, name);
}

/** Next and next-auth read these themselves; a value meant for another application must not reach them. */
export function environmentForNext(isDev: boolean): NodeJS.ProcessEnv {
  const kept = Object.entries(process.env).filter(
    ([name]) => !/^(AUTH_URL|NEXTAUTH_URL|AUTH_REDIRECT_PROXY_URL)$/.test(name),
  );
  return { ...Object.fromEntries(kept), NODE_ENV: isDev ? "development" : "production", NEXT_TELEMETRY_DISABLED: "1" };
}
