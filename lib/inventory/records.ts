import type { TokenRole } from "@/lib/contracts/api-token";
import { NO_PROXY } from "@/lib/contracts/fields";
import type { MemberSource } from "@/lib/contracts/group";
import type { PersonalFields } from "@/lib/contracts/personal";
import type { RouteView, ToolRule } from "@/lib/contracts/route";
import type { Sandbox } from "@/lib/contracts/sandbox";
import type { ServerSource, ServerType, ServerView } from "@/lib/contracts/server";
import type { IssuerSettings } from "@/lib/contracts/issuer";
import { isSpecUrl } from "@/lib/contracts/spec-text";
import type { ServerAuth } from "@/lib/contracts/server-auth";
import type {
  AlertSettings,
  ApprovalSettings,
  OAuthSettings,
  SearchSettings,
  SsoSettings,
  UnreadableDocument,
} from "@/lib/contracts/settings";
import type { Role } from "@/lib/contracts/user";
import type { Caller } from "@/lib/protocol/exchange";

/** A text of a target with secrets in it that only the file it was imported from could tell. */
export interface MarkedText {
  text: string;
  spans: Array<[start: number, end: number]>;
}

export interface StdioTarget {
  command: string;
  args: string[];
  env: Record<string, string>;
  cwd: string | null;
  proxy?: string;
  sandbox?: Sandbox;
  source?: ServerSource;
  personal?: PersonalFields;
  secrets?: MarkedText[];
}

export interface RemoteTarget {
  url: string;
  headers: Record<string, string>;
  auth?: ServerAuth;
  /** Null where the variables decide. Missing in what was saved before they were read, which stays direct. */
  proxy?: string | null;
  source?: ServerSource;
  personal?: PersonalFields;
  forwardHeaders?: string[];
  secrets?: MarkedText[];
}

/** Its `url` is empty where the description's own base URL holds. */
export interface OpenApiTarget extends RemoteTarget {
  spec: string;
  operations?: string[];
  /** Where credentials may go besides the base URL. */
  credentialOrigins?: string[];
}

export interface PluginTarget {
  plugin: string;
  /** It had a `beforeCall` listener when it last loaded, so no call may pass while it is not running. */
  guards?: true;
}

/** The built-in server runs in this process like a plugin, but has no file. */
export const BUILT_IN: PluginTarget = { plugin: "Built in" };

export type Target = StdioTarget | RemoteTarget | OpenApiTarget | PluginTarget;

export function isRemote(target: Target): target is RemoteTarget {
  return "url" in target;
}

export function isOpenApi(target: Target): target is OpenApiTarget {
  return "spec" in target;
}

export function isPlugin(target: Target): target is PluginTarget {
  return "plugin" in target;
}

/** The address that an admin gave for a remote server. A pasted description may leave it empty. */
export function addressOf(target: RemoteTarget): string {
  return target.url || (isOpenApi(target) && isSpecUrl(target.spec) ? new URL(target.spec).origin : "");
}

/** The server's `proxy` as the API shows it. */
export function proxySettingOf(target: Target): string | undefined {
  if (!isRemote(target)) return isStdio(target) ? target.proxy : undefined;
  return target.proxy === undefined && !target.auth?.proxy ? NO_PROXY : (target.proxy ?? undefined);
}

/** A proxy's URL or "none", for the server and its provider. Undefined where the variables decide. */
export function proxyOf(target: RemoteTarget): string | undefined {
  return proxySettingOf(target) ?? target.auth?.proxy;
}

export function isStdio(target: Target): target is StdioTarget {
  return "command" in target;
}

export function personalFieldsOf(target: Target): PersonalFields | undefined {
  return isPlugin(target) ? undefined : target.personal;
}

export function sandboxOf(target: Target): Sandbox | undefined {
  return isStdio(target) ? target.sandbox : undefined;
}

export function sourceOf(target: Target): ServerSource | undefined {
  return isPlugin(target) ? undefined : target.source;
}

export function forwardHeadersOf(target: Target): string[] | undefined {
  return isRemote(target) ? target.forwardHeaders : undefined;
}

type SharedServerFields = "name" | "description" | "tags" | "enabled" | "protocol" | "isolation" | "forwardRoots";

export interface ServerSettings extends Pick<
  ServerView,
  SharedServerFields | "timeoutMs" | "startTimeoutMs" | "idleMs" | "review" | "maxCalls"
> {
  /** Null for a URL whose transport is probed. */
  type: ServerType | null;
  target: Target;
}

export interface Server extends ServerSettings {
  id: string;
  createdAt: Date;
  updatedAt: Date;
}

export interface RouteSettings extends Pick<
  RouteView,
  | "slug"
  | "description"
  | "access"
  | "auth"
  | "keyHeader"
  | "keyInUrl"
  | "prefix"
  | "mode"
  | "logPayloads"
  | "holdDestructive"
  | "rateLimit"
  | "results"
> {
  serverIds: string[];
  /** By server id, then by the server's name for the tool. */
  rules: Map<string, Map<string, ToolRule>>;
}

export interface Route extends RouteSettings {
  id: string;
  createdAt: Date;
  updatedAt: Date;
}

export interface Key {
  id: string;
  name: string;
  secretHash: Buffer;
  routeIds: Set<string>;
  expiresAt: Date | null;
  lastUsedAt: Date | null;
  createdAt: Date;
  ownerId: string | null;
  scopes: string[];
  limitedByAdmin: boolean;
  /** Its scopes are those of the key that the owner may hold. */
  caller: Caller;
}

export interface User {
  id: string;
  email: string;
  role: Role;
  enabled: boolean;
  /** Those granted in person. An admin has all routes regardless. */
  routeIds: Set<string>;
  /** By the group's name. */
  memberships: Array<{ group: Group; source: MemberSource }>;
  providerGroups: string[];
  /** The only scopes that they may hold. Undefined for no cap. */
  scopeCap: string[] | undefined;
  createdAt: Date;
}

export interface Group {
  id: string;
  name: string;
  routeIds: Set<string>;
  scopes: string[] | null;
  providerGroups: string[];
  externalId: string | null;
  createdAt: Date;
}

/** One holder's values for a server. */
export interface PersonalValues {
  id: string;
  serverId: string;
  /** `catalog`, or `user:`, `key:` or `group:` and an id. */
  holder: string;
  /** Where the server was when they were given, so that no edit can send them elsewhere. */
  origin: string;
  values: Record<string, string>;
  updatedAt: Date;
}

export interface ApiToken {
  id: string;
  name: string;
  role: TokenRole;
  secretHash: Buffer;
  ownerId: string | null;
  expiresAt: Date | null;
  createdAt: Date;
}

export function mayUse(user: User | undefined, route: Route): boolean {
  if (!user?.enabled || user.role === "viewer") return false;
  return (
    user.role === "admin" ||
    user.routeIds.has(route.id) ||
    user.memberships.some(({ group }) => group.routeIds.has(route.id))
  );
}

export interface Issuer {
  id: string;
  name: string;
  settings: IssuerSettings;
  routeIds: Set<string>;
  createdAt: Date;
}

/** The settings that decide who gets in. */
export interface Policy {
  alerts: AlertSettings;
  approvals: ApprovalSettings;
  oauth: OAuthSettings;
  registries: Array<{ url: string }>;
  registrationTokenHash: string | null;
  search: SearchSettings;
  sso: SsoSettings | null;
  unreadableDocument: UnreadableDocument | null;
}

export function authOf({ target }: Pick<Server, "target">): ServerAuth | undefined {
  return isRemote(target) ? target.auth : undefined;
}
