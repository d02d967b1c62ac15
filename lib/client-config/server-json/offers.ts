// A server.json of the MCP Registry, as one server for each of its packages and remotes.
import { serverPatch } from "@/lib/contracts/server";
import { toSlug } from "@/lib/contracts/slug";
import { isObject, listOf, objectOf, stringOf, type JsonObject } from "@/lib/protocol/json";
import { describeInput, type Config, type Offer } from "../config";
import { fillPlaceholders } from "../placeholders";
import { camelKeys, Inputs } from "./inputs";
import { kindOf, obstacleTo, packageFields } from "./packages";

interface Listed {
  server: JsonObject;
  status: unknown;
}

interface Way {
  title: string;
  /** What tells it from the entry's others. */
  suffix: string;
  build: (inputs: Inputs) => JsonObject;
}

export const OFFICIAL = "io.modelcontextprotocol.registry/official";
const FILLER = /^(mcp|server|com|io|ai|app|dev|org|github|api|www|sse|v\d+)$/;

function isServerJson(value: unknown): value is JsonObject {
  const { $schema: schema, name, version, description, packages, remotes } = objectOf(value);
  if (typeof name !== "string") return false;
  if (/modelcontextprotocol.*server\.(schema\.)?json/.test(String(schema))) return true;
  const isWay = (one: JsonObject): unknown =>
    one.registryType ?? one.registryName ?? (one.url && (one.type ?? one.transportType));
  // A name in the registry is a reversed domain and a path.
  const isNamed = /^[a-z0-9-]+(\.[\w-]+)+\/[\w.-]+$/i.test(name) && version !== undefined && description !== undefined;
  return isNamed || [packages, remotes].flatMap(listOf).map(camelKeys).some(isWay);
}

/** The document itself, or those in an answer of the registry's API. */
export function findRegistryEntries(document: unknown): Listed[] {
  const { servers } = objectOf(document);
  return [servers ?? document].flat().flatMap((item) => {
    const { server = item, _meta: meta, status } = objectOf(item);
    return isServerJson(server) ? { server, status: objectOf(objectOf(meta)[OFFICIAL]).status ?? status } : [];
  });
}

function telling(text: string): string[] {
  return toSlug(text)
    .split("-")
    .filter((word) => word && !FILLER.test(word));
}

function remoteWays(remotes: JsonObject[]): Way[] {
  const addresses = remotes.map(({ url }) => telling(String(url).replace(/^\w+:|\{[^}]*\}/g, "")));
  const isCommon = (word: string): boolean => addresses.every((words) => words.includes(word));
  return remotes.map((remote, at) => {
    const type = stringOf(remote.type ?? remote.transportType)
      ?.trim()
      .toLowerCase();
    const isSse = type === "sse";
    const words = [...addresses[at]!.filter((word) => !isCommon(word)), ...(isSse ? ["sse"] : [])];
    return {
      title: isSse ? "Remote, HTTP+SSE" : "Remote",
      suffix: words.join("-") || "remote",
      build: (inputs) => ({
        type: type?.startsWith("streamable") ? "http" : type,
        url: inputs.valueOf({ value: remote.url, variables: remote.variables, isRequired: true }, "url"),
        headers: inputs.mapOf(remote.headers),
      }),
    };
  });
}

/** Best first: a remote runs no code here, but HTTP+SSE is deprecated. */
function waysOf(server: JsonObject, warn: (warning: string) => void): Way[] {
  const packages = listOf(server.packages)
    .map(camelKeys)
    .flatMap((given): Way[] => {
      const [kind, obstacle] = [kindOf(given), obstacleTo(given)];
      if (obstacle) warn(`its ${kind} package is not offered: ${obstacle}.`);
      return obstacle
        ? []
        : [{ title: `${kind} package`, suffix: kind, build: (inputs) => packageFields(given, inputs) }];
    });
  const remotes = remoteWays(listOf(server.remotes).filter(isObject).map(camelKeys));
  const isModern = ({ title }: Way): boolean => title === "Remote";
  return [...remotes.filter(isModern), ...packages, ...remotes.filter((way) => !isModern(way))];
}

/** One invalid way must not keep the others from being offered. */
function faultOf(fields: JsonObject): string | undefined {
  const url = stringOf(fields.url)?.replace(/^\$\{[^}]*\}/, "https://host");
  const [issue] = serverPatch.safeParse(fillPlaceholders({ ...fields, url }, () => "1")).error?.issues ?? [];
  return issue && `${issue.path.join(".")}: ${issue.message}`;
}

/** Of a list of entries, none is imported unless it is chosen. */
export function offersOf(
  { server, status }: Listed,
  isAlone: boolean,
  config: Pick<Config, "inputs" | "warnings">,
): Array<{ name: string; fields: JsonObject; offer: Offer }> {
  const fullName = String(server.name);
  const warn = (warning: string): void => {
    if (!config.warnings.includes(`${fullName}: ${warning}`)) config.warnings.push(`${fullName}: ${warning}`);
  };
  if (status === "deleted")
    return (warn("the registry has deleted it, often for spam or malware. It is not offered."), []);
  if (status === "deprecated") warn("its publisher has deprecated it.");
  const [namespace = "", path = namespace] = fullName.split("/");
  const stem =
    toSlug(path)
      .replace(/(^|-)(mcp|server)(?=-|$)/g, "")
      .replace(/^-/, "") || telling(namespace).join("-");
  const [prefix, description] = [isAlone ? "" : `${fullName}:`, stringOf(server.description)?.slice(0, 2000)];

  const usable = waysOf(server, warn).flatMap((way) => {
    const inputs = new Inputs(prefix, () => true);
    const fields = { ...way.build(inputs), description };
    const fault = faultOf(fields);
    if (fault) return (warn(`one of its packages or remotes is not valid, and is not offered. ${fault}`), []);
    for (const [name, input] of inputs.described) describeInput(config.inputs, name, input);
    return { way, fields, optional: inputs.optional };
  });
  if (usable.length === 0) warn("it has no package or remote that can be used here.");
  return usable.map(({ way, fields, optional }, at) => ({
    name: at === 0 ? stem : `${stem}-${way.suffix}`,
    fields,
    offer: {
      title: way.title,
      isDefault: isAlone && at === 0,
      optional,
      fieldsWith: (isGiven) => ({ ...way.build(new Inputs(prefix, isGiven)), description }),
    },
  }));
}
