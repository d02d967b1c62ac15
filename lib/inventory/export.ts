import { isDeepStrictEqual } from "node:util";
import { escapePlaceholders, mapTexts } from "@/lib/client-config/placeholders";
import type { ExportView } from "@/lib/contracts/import";
import { isOnlyPersonal } from "@/lib/contracts/personal-text";
import type { ServerAuth } from "@/lib/contracts/server-auth";
import { isObject, objectOf, type JsonObject } from "@/lib/protocol/json";
import { isSpecUrl } from "@/lib/contracts/spec-text";
import { namedCheck, type Check } from "./checks";
import { groupSettings } from "./groups";
import {
  isOpenApi,
  isPlugin,
  isRemote,
  isStdio,
  personalFieldsOf,
  proxySettingOf,
  sourceOf,
  type MarkedText,
  type ServerSettings,
} from "./records";
import { namedSettings } from "./route-settings";
import { isAuthSecret } from "./secret-masks";
import { replaceSpans } from "./secret-spans";
import { secretSpans, type Slot } from "./secret-texts";
import { SERVER_DEFAULTS } from "./server-settings";
import type { Snapshot } from "./snapshot";

type Placeholder = (hint: string, secret: string) => string;

function placeholdersFor(server: string, secrets: Map<string, string>): Placeholder {
  return (hint, secret) => {
    // Two underscores, which no server name turns into, keep the variables of different servers apart.
    const wanted = `${server.replaceAll("-", "_")}__${hint.replace(/\W+/g, "_").replace(/^_|_$/g, "")}`
      .toUpperCase()
      .replace(/^\d/, "_$&");
    let name = wanted;
    for (let number = 2; secrets.has(name); number++) name = `${wanted}_${number}`;
    secrets.set(name, secret);
    return `\${${name}}`;
  };
}

function exportText(slot: Slot, marks: MarkedText[] | undefined, placeholder: Placeholder): string {
  const spans = secretSpans(slot, marks, true);
  return replaceSpans(slot.text, spans, ({ hint }, secret) => placeholder(hint, secret), escapePlaceholders);
}

function exportProxy(proxy: string, placeholder: Placeholder): string {
  return exportText({ field: "url", text: proxy }, [], (hint, secret) => placeholder(`proxy ${hint}`, secret));
}

function exportAuth(auth: ServerAuth, placeholder: Placeholder): JsonObject {
  const exportField = (field: string, value: unknown): unknown => {
    if (isObject(value))
      return Object.fromEntries(Object.entries(value).map(([name, one]) => [name, exportField(name, one)]));
    if (typeof value !== "string") return value;
    if (isAuthSecret(field)) return placeholder(field, value);
    return field === "proxy" ? exportProxy(value, placeholder) : escapePlaceholders(value);
  };
  return objectOf(exportField("auth", auth));
}

/** A server in the config format: defaults left out, and each secret moved to `secrets` under a variable's name. */
export function exportServer(server: ServerSettings, secrets = new Map<string, string>()): JsonObject {
  const { name, type, target } = server;
  const placeholder = placeholdersFor(name, secrets);
  const hide = (field: string, values: Record<string, string>): JsonObject =>
    Object.keys(values).length > 0
      ? {
          [field]: Object.fromEntries(
            Object.entries(values).map(([key, value]) => [
              key,
              isOnlyPersonal(value) ? value : placeholder(key, value),
            ]),
          ),
        }
      : {};
  const marks = isPlugin(target) ? undefined : target.secrets;
  const text = (field: Slot["field"], value: string, context?: string): string =>
    exportText({ field, text: value, context }, marks, placeholder);
  const [proxy, personal, source] = [proxySettingOf(target), personalFieldsOf(target), sourceOf(target)];
  const changed = Object.entries(SERVER_DEFAULTS).filter(
    ([field, value]) => !isDeepStrictEqual(server[field as keyof typeof SERVER_DEFAULTS], value),
  );
  return {
    ...(isStdio(target)
      ? {
          command: text("command", target.command),
          args: target.args.map((arg, at) => text("args", arg, target.args[at - 1])),
          ...hide("env", target.env),
          ...(target.cwd && { cwd: text("cwd", target.cwd) }),
          ...(target.sandbox && { sandbox: mapTexts(target.sandbox, escapePlaceholders) }),
        }
      : isRemote(target) && {
          ...(type && { type }),
          ...(target.url && { url: text("url", target.url) }),
          ...(isOpenApi(target) && {
            spec: isSpecUrl(target.spec)
              ? exportText({ field: "spec", text: target.spec }, marks, (hint, secret) =>
                  placeholder(`spec ${hint}`, secret),
                )
              : escapePlaceholders(target.spec),
            ...(target.operations && { operations: target.operations }),
            ...(target.credentialOrigins && { credentialOrigins: target.credentialOrigins }),
          }),
          ...hide("headers", target.headers),
          ...(target.forwardHeaders && { forwardHeaders: target.forwardHeaders }),
          ...(target.auth && { auth: exportAuth(target.auth, placeholder) }),
        }),
    ...(type === "fleet" && { type }),
    ...(personal && { personal }),
    ...(source && { source }),
    ...(proxy && { proxy: exportProxy(proxy, placeholder) }),
    ...Object.fromEntries(changed.map(([field]) => [field, server[field as keyof typeof SERVER_DEFAULTS]])),
  };
}

export function exportConfig(snapshot: Snapshot, checks: Check[] = []): ExportView {
  return {
    mcpServers: Object.fromEntries(
      [...snapshot.servers.values()]
        .filter(({ type }) => type !== "plugin")
        .map((server) => [server.name, exportServer(server)]),
    ),
    routes: Object.fromEntries(
      [...snapshot.routes.values()].map((route) => [route.slug, namedSettings(route, snapshot)]),
    ),
    ...(snapshot.groups.size > 0 && {
      groups: Object.fromEntries([...snapshot.groups.values()].map((one) => [one.name, groupSettings(one, snapshot)])),
    }),
    ...(checks.length > 0 && { checks: checks.map((check) => namedCheck(check, snapshot)) }),
  };
}
