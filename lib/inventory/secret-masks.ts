import { isPlaceholder } from "@/lib/client-config/placeholders";
import { NO_PROXY } from "@/lib/contracts/fields";
import { isOnlyPersonal } from "@/lib/contracts/personal-text";
import { fieldProblem } from "@/lib/contracts/problem";
import { MASK } from "@/lib/contracts/mask";
import type { ServerAuth } from "@/lib/contracts/server-auth";
import { isSpecUrl } from "@/lib/contracts/spec-text";
import {
  isOpenApi,
  isPlugin,
  isStdio,
  proxySettingOf,
  type MarkedText,
  type OpenApiTarget,
  type PluginTarget,
  type StdioTarget,
  type Target,
} from "./records";
import { isSecretName } from "./secret-spans";
import { maskSlot, type Slot } from "./secret-texts";

export { isSecretName };

/** For a field of a server's `auth`, or one of its token parameters. */
export function isAuthSecret(name: string): boolean {
  return isSecretName(name) || /assertion$/i.test(name);
}

/** The query as it was written: URLSearchParams would encode it anew, which breaks signed URLs. */
function queryPairs(url: URL): Array<[name: string, value: string]> {
  const pairs = url.search.slice(1).split("&").filter(Boolean);
  // A pair without "=" may be a bare token, so all of it counts as the value.
  return pairs.map((pair) => [pair.slice(0, pair.indexOf("=") + 1), pair.slice(pair.indexOf("=") + 1)]);
}

function replaceUrlSecrets(text: string, replace: (place: string, value: string) => string): string {
  if (!text) return text;
  const url = new URL(text);
  if (!url.search && !url.username && !url.password) return text;
  if (url.password) url.password = replace("password", url.password);
  else if (url.username) url.username = replace("user", url.username);

  const seen = new Map<string, number>();
  const pairs = queryPairs(url).map(([name, value]) => {
    seen.set(name, (seen.get(name) ?? 0) + 1);
    return name + (value && replace(`${name}${seen.get(name)}`, value));
  });
  url.search = pairs.join("&");
  return url.href;
}

/** The password and the query values, by their place in the URL. */
export function urlSecrets(url: string): Map<string, string> {
  const secrets = new Map<string, string>();
  replaceUrlSecrets(url, (place, value) => {
    secrets.set(place, value);
    return value;
  });
  return secrets;
}

export function maskUrl(url: string): string {
  return replaceUrlSecrets(url, (_place, value) => (isPlaceholder(value) ? value : MASK));
}

/** A server's own address, which may have a secret anywhere. It stays a URL, so that it can be sent back. */
export function showUrl(slot: Slot, marks: MarkedText[] | undefined): string {
  const masked = maskSlot(slot, marks);
  return URL.canParse(masked) ? maskUrl(masked) : `${new URL(slot.text).protocol}//${MASK}`;
}

export function unmaskUrl(url: string, savedUrl: string | undefined, field = "url"): string {
  if (!url.includes(MASK)) return url;
  const saved = savedUrl ? urlSecrets(savedUrl) : undefined;
  return replaceUrlSecrets(url, (place, value) => {
    const secret = value === MASK ? saved?.get(place) : value;
    if (secret === undefined) throw fieldProblem(field, `Replace ${MASK} with the real value.`);
    return secret;
  });
}

export function unmaskProxy(proxy: string, saved: string | undefined): string {
  if (proxy === NO_PROXY) return proxy;
  // The saved password must not go to another proxy.
  const isSame = URL.parse(saved ?? "")?.host === new URL(proxy).host;
  return unmaskUrl(proxy, isSame ? saved : undefined, "proxy");
}

function maskValues(values: Record<string, string>): Record<string, string> {
  return Object.fromEntries(
    Object.entries(values).map(([name, value]) => [name, isOnlyPersonal(value) ? value : MASK]),
  );
}

export function maskNamed<Fields extends object>(fields: Fields): Fields {
  const masked = Object.entries(fields).map(([name, value]) => [name, isAuthSecret(name) ? MASK : (value as unknown)]);
  return Object.fromEntries(masked) as Fields;
}

function maskAuth(auth: ServerAuth): ServerAuth {
  const { proxy, tokenParams } = auth;
  return {
    ...maskNamed(auth),
    ...(proxy && { proxy: maskUrl(proxy) }),
    ...(tokenParams && { tokenParams: maskNamed(tokenParams) }),
  };
}

type Shown = Omit<Partial<StdioTarget & Omit<OpenApiTarget, "proxy"> & PluginTarget>, "secrets">;

export function maskTarget(target: Target): Shown {
  const chosen = proxySettingOf(target);
  const proxy = chosen && chosen !== NO_PROXY ? maskUrl(chosen) : chosen;
  if (isPlugin(target)) return { plugin: target.plugin };
  const { secrets, ...fields } = target;
  const mask = (field: Slot["field"], text: string, context?: string): string =>
    maskSlot({ field, text, context }, secrets);
  if (isStdio(target)) {
    const { command, args, cwd, env } = target;
    return {
      command: mask("command", command),
      args: args.map((arg, at) => mask("args", arg, args[at - 1])),
      env: maskValues(env),
      cwd: cwd && mask("cwd", cwd),
      proxy,
      personal: target.personal,
    };
  }
  return {
    ...fields,
    proxy,
    url: target.url ? showUrl({ field: "url", text: target.url }, secrets) : undefined,
    headers: maskValues(target.headers),
    ...(target.auth && { auth: maskAuth(target.auth) }),
    ...(isOpenApi(target) &&
      isSpecUrl(target.spec) && { spec: showUrl({ field: "spec", text: target.spec }, secrets) }),
  };
}
