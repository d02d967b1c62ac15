import { escapePlaceholders } from "@/lib/client-config/placeholders";
import type { ExportView } from "@/lib/contracts/import";
import type { JsonObject } from "@/lib/protocol/json";
import { isStdio, type Route, type ServerSettings } from "./records";
import { isSecretName } from "./redaction";
import { namedRules } from "./route-settings";
import { replaceUrlSecrets } from "./secret-masks";
import { SERVER_DEFAULTS } from "./server-settings";
import type { Snapshot } from "./snapshot";

type Placeholder = (hint: string) => string;

function placeholdersFor(server: string): Placeholder {
  const used = new Set<string>();
  return (hint) => {
    // Two underscores, which no server name turns into, keep the variables of different servers apart.
    const wanted = `${server.replaceAll("-", "_")}__${hint.replace(/\W+/g, "_").replace(/^_|_$/g, "")}`
      .toUpperCase()
      .replace(/^\d/, "_$&");
    let name = wanted;
    for (let number = 2; used.has(name); number++) name = `${wanted}_${number}`;
    used.add(name);
    return `\${${name}}`;
  };
}

function exportUrl(url: string, placeholder: Placeholder): string {
  const filled: string[] = [];
  // A URL would encode the braces, so marks stand in until it is text again.
  const marked = replaceUrlSecrets(
    url,
    (place) => `SECRET${filled.push(placeholder(place.replace(/=?1$/, ""))) - 1}TERCES`,
  );
  return escapePlaceholders(marked).replace(/SECRET(\d+)TERCES/g, (all, at: string) => filled[Number(at)] ?? all);
}

/** Arguments are no place for secrets, but many servers take them there. These are the forms that can be recognised. */
function exportArgs(args: string[], placeholder: Placeholder): string[] {
  return args.map((arg, at) => {
    const flag = args[at - 1] ?? "";
    if (/^--?[\w-]+$/.test(flag) && isSecretName(flag) && !arg.startsWith("-")) return placeholder(flag);
    const [, name = "", separator] = /^([\w-]+)(=|: ?)./s.exec(arg) ?? [];
    if (isSecretName(name)) return name + separator + placeholder(name);
    return escapePlaceholders(arg)
      .replace(/(:\/\/[^/:@\s]*:)[^/@\s]+@/, (_all, before: string) => `${before}${placeholder("password")}@`)
      .replace(/([?&]([\w-]+)=)[^&\s]+/g, (all, before: string, key: string) =>
        isSecretName(key) ? before + placeholder(key) : all,
      );
  });
}

/** A server in the config format: defaults left out, and each secret replaced by a `${VARIABLE}`. */
export function exportServer(server: ServerSettings): JsonObject {
  const { name, type, target } = server;
  const placeholder = placeholdersFor(name);
  const hide = (field: string, values: Record<string, string>): JsonObject =>
    Object.keys(values).length > 0
      ? { [field]: Object.fromEntries(Object.keys(values).map((key) => [key, placeholder(key)])) }
      : {};
  const changed = Object.entries(SERVER_DEFAULTS).filter(
    ([field, value]) => server[field as keyof typeof SERVER_DEFAULTS] !== value,
  );
  return {
    ...(isStdio(target)
      ? {
          command: escapePlaceholders(target.command),
          args: exportArgs(target.args, placeholder),
          ...hide("env", target.env),
          ...(target.cwd && { cwd: escapePlaceholders(target.cwd) }),
        }
      : { ...(type && { type }), url: exportUrl(target.url, placeholder), ...hide("headers", target.headers) }),
    ...Object.fromEntries(changed.map(([field]) => [field, server[field as keyof typeof SERVER_DEFAULTS]])),
  };
}

function exportRoute(route: Route, snapshot: Snapshot): JsonObject {
  const { description, access, auth, keyHeader, prefix, logPayloads } = route;
  const servers = snapshot.serversOf(route).map(({ name }) => name);
  return { description, servers, access, auth, keyHeader, prefix, logPayloads, tools: namedRules(route, snapshot) };
}

export function exportConfig(snapshot: Snapshot): ExportView {
  return {
    mcpServers: Object.fromEntries([...snapshot.servers.values()].map((server) => [server.name, exportServer(server)])),
    routes: Object.fromEntries(
      [...snapshot.routes.values()].map((route) => [route.slug, exportRoute(route, snapshot)]),
    ),
  };
}
