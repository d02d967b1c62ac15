// The ways to run an entry: each of its remotes and packages, with what must be asked for it.
import type { Config, ConfigEntry } from "@/lib/client-config/config";
import { camelKeys } from "@/lib/client-config/server-json/inputs";
import { offersOf } from "@/lib/client-config/server-json/offers";
import { kindOf } from "@/lib/client-config/server-json/packages";
import { isObject, listOf, type JsonObject } from "@/lib/protocol/json";
import { plainText, serverJsonOf, type Listing } from "./listing";
import { isExact, isImage, nameAndVersion, pinned, VERSION_INPUT } from "./pinning";

export interface Template extends Pick<ConfigEntry, "name" | "fields"> {
  offer: NonNullable<ConfigEntry["offer"]>;
  inputs: Config["inputs"];
  /** Whether the entry names no exact version, so that the admin must. */
  asksVersion: boolean;
}

export interface Way {
  /** The same from one version of the entry to the next. */
  id: string;
  kind: string;
  title: string;
  subject: string;
  /** Undefined where there is an obstacle. */
  template: Template | undefined;
  obstacle: string | null;
}

const MOST_WAYS = 50;
const TITLES = new Map([
  ["npm", "npm package"],
  ["pypi", "PyPI package"],
  ["nuget", "NuGet package"],
  ["oci", "Container image"],
  ["docker", "Container image"],
  ["mcpb", "MCP bundle"],
]);
const NEEDS = new Map([
  [
    "mcpb",
    "An MCP bundle is an archive for desktop apps. Unpack it on the gateway's machine, and add its command as a server.",
  ],
  ["cargo", "A crate must be built with `cargo install` on the gateway's machine. Then add its program as a server."],
]);

function templateOf(server: JsonObject, part: JsonObject, asksVersion = false): Pick<Way, "template" | "obstacle"> {
  const config = { inputs: new Map() as Config["inputs"], warnings: [] as string[] };
  const alone = { ...server, packages: [], remotes: [], ...part };
  const [offered] = offersOf({ server: alone, status: "active" }, true, config);
  if (!offered) {
    const reason = (config.warnings[0] ?? "").replace(/^.*?is not offered[:.] /, "");
    return { template: undefined, obstacle: plainText(reason.charAt(0).toUpperCase() + reason.slice(1), 500) };
  }
  if (asksVersion) {
    const description = "The entry names no exact version of its package. Give the one to pin.";
    config.inputs.set(VERSION_INPUT, {
      description,
      default: isExact("npm", String(server.version)) ? String(server.version) : undefined,
    });
    offered.offer.optional.delete(VERSION_INPUT);
  }
  return { template: { ...offered, inputs: config.inputs, asksVersion }, obstacle: null };
}

function packageWay(server: JsonObject, given: JsonObject): Way {
  const [kind, [name]] = [plainText(kindOf(given), 20), nameAndVersion(given)];
  const subject = plainText(name, 250);
  const way = {
    id: `${isImage(kind) ? "oci" : kind}:${subject}`,
    kind,
    title: TITLES.get(kind) ?? `${kind} package`,
    subject,
  };
  const need = NEEDS.get(kind);
  if (need) return { ...way, template: undefined, obstacle: need };
  const exact = pinned(given);
  return { ...way, ...templateOf(server, { packages: [exact.pinned] }, exact.isAsked) };
}

function remoteWay(server: JsonObject, given: JsonObject): Way {
  const subject = plainText(given.url, 250);
  const made = templateOf(server, { remotes: [given] });
  const isSse = made.template?.fields.type === "sse";
  return {
    id: `${isSse ? "sse" : "remote"}:${subject}`,
    kind: "remote",
    title: isSse ? "Remote, HTTP+SSE" : "Remote",
    subject,
    ...made,
  };
}

/** Best first: a remote runs no code here, but HTTP+SSE is deprecated; what cannot be used comes last. */
export function waysOf(listing: Pick<Listing, "content">): Way[] {
  const server = serverJsonOf(listing);
  const some = (list: unknown): JsonObject[] => listOf(list).filter(isObject).slice(0, MOST_WAYS).map(camelKeys);
  const ways = [
    ...some(server.remotes).map((one) => remoteWay(server, one)),
    ...some(server.packages).map((one) => packageWay(server, one)),
  ];
  const counts = new Map<string, number>();
  for (const way of ways) {
    const count = counts.set(way.id, (counts.get(way.id) ?? 0) + 1).get(way.id)!;
    if (count > 1) way.id += ` ${count}`;
  }
  const rankOf = ({ id, obstacle }: Way): number => (obstacle ? 2 : id.startsWith("sse:") ? 1 : 0);
  return ways.sort((a, b) => rankOf(a) - rankOf(b));
}

export function obstacleOf({ status, statusMessage }: Listing, ways: Way[]): string | null {
  if (status === "deleted")
    return `It was withdrawn, which is often for spam or malware. ${statusMessage ?? ""}`.trim();
  if (ways.length === 0)
    return "It lists no package and no URL. Its source may say how to run it; then add it as a server.";
  return ways.some(({ template }) => template) ? null : ways[0]!.obstacle;
}
