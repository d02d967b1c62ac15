// An edit keeps what it leaves out, but an imported entry stands for the whole. These turn the one into the other.
import { replacingArguments } from "@/lib/contracts/argument-edits";
import type { RouteInput } from "@/lib/contracts/route";
import { CLOSED_SANDBOX } from "@/lib/contracts/sandbox-grants";
import type { ServerInput } from "@/lib/contracts/server";
import { objectOf, stringOf, type JsonObject } from "@/lib/protocol/json";
import { exportServer } from "./export";
import { authOf, isRemote, isStdio, personalFieldsOf, type Route, type Server } from "./records";
import { namedRules } from "./route-settings";
import { SERVER_DEFAULTS } from "./server-settings";
import type { Snapshot } from "./snapshot";

function cleared(saved: object): Record<string, null> {
  return Object.fromEntries(Object.keys(saved).map((name) => [name, null]));
}

function replacingAuth(given: ServerInput["auth"], saved: object | undefined, isExport: boolean): ServerInput["auth"] {
  if (!given) return isExport ? null : given;
  return { ...cleared(saved ?? {}), ...given };
}

/** Our export leaves defaults out. A client's file knows nothing of those fields, so with it they are kept. */
export function replacingServer(given: ServerInput, { target }: Server, isExport: boolean): ServerInput {
  // A server that has never had the field `proxy` stays direct until it is given one.
  const proxy = "proxy" in target ? null : undefined;
  const whole = isExport
    ? {
        ...SERVER_DEFAULTS,
        proxy,
        forwardHeaders: null,
        sandbox: null,
        source: null,
        ...given,
        enabled: given.enabled ?? true,
      }
    : given;
  // The entry replaces the texts in which the saved personal values stood.
  const personal = personalFieldsOf(target);
  const input = personal ? { ...whole, personal: { ...cleared(personal), ...given.personal } } : whole;
  if (input.command)
    return {
      ...input,
      cwd: input.cwd ?? null,
      env: { ...(isStdio(target) && cleared(target.env)), ...input.env },
      sandbox: input.sandbox && { ...CLOSED_SANDBOX, ...input.sandbox },
    };
  return {
    ...input,
    type: input.type ?? null,
    ...(input.spec && {
      url: input.url ?? null,
      operations: input.operations ?? null,
      credentialOrigins: input.credentialOrigins ?? null,
    }),
    auth: replacingAuth(input.auth, authOf({ target }), isExport),
    headers: { ...(isRemote(target) && cleared(target.headers)), ...input.headers },
  };
}

export function replacingRoute(given: RouteInput, saved: Route, snapshot: Snapshot): RouteInput {
  const route = { ...given, results: given.results && { maxTokens: null, redact: null, ...given.results } };
  if (!given.tools) return route;
  const old = namedRules(saved, snapshot);
  const rules = Object.entries(given.tools).map(([key, rule]) => {
    const unset = { enabled: null, name: null, description: null, scopes: null, approval: null, approvalWhen: null };
    return [
      key,
      rule && { ...unset, ...rule, arguments: replacingArguments(old[key]?.arguments, rule.arguments) },
    ] as const;
  });
  return { ...route, tools: { ...cleared(old), ...Object.fromEntries(rules) } };
}

/** What the placeholders in our export of a saved server stand for. Nothing, if the entry would send them elsewhere. */
export function savedSecretsFor(entry: JsonObject, saved: Server): Map<string, string> {
  const secrets = new Map<string, string>();
  const exported = exportServer(saved, secrets);
  // An address that is one placeholder has no origin yet, and then must stay as it is.
  const originOf = (address = ""): string => URL.parse(address)?.origin ?? address;
  const destinations = ({ command, url, spec, auth, proxy: ownProxy, credentialOrigins }: JsonObject): string => {
    const { issuer, tokenUrl, proxy } = objectOf(auth);
    // A pasted description says where the API is, unless `url` does.
    const isPasted = !/^(https?:|\$\{)/i.test(stringOf(spec) ?? "");
    // A URL with a placeholder for its password is not one yet.
    const origins = [url, isPasted && url ? undefined : spec, issuer, tokenUrl, proxy, ownProxy].map((one) =>
      originOf(stringOf(one)?.replace(/\/\/[^/]*@/, "//")),
    );
    return JSON.stringify([command, ...origins, credentialOrigins]);
  };
  return destinations(entry) === destinations(exported) ? secrets : new Map<string, string>();
}
