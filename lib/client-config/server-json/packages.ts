// The command that runs a server.json's package.
import { listOf, stringOf, type JsonObject } from "@/lib/protocol/json";
import { camelKeys, textOf, type Inputs } from "./inputs";

interface Runtime {
  /** The first is the usual one. A `runtimeHint` may choose among these, and never name another program. */
  programs: string[];
  first: string[];
  /** Between the package and its own arguments. */
  last?: string[];
  versioned: (identifier: string, version: string) => string;
  sourceFlag?: string;
  /** Its own flags. Publishers put the server's among `runtimeArguments` too, where they would have no effect. */
  flags?: RegExp;
}

const atVersion = (identifier: string, version: string): string => `${identifier}@${version}`;
const OCI: Runtime = {
  programs: ["docker", "podman"],
  first: ["run", "-i", "--rm"],
  versioned: (image, version) => (/[:@][^/]*$/.test(image) ? image : `${image}:${version}`),
};
const RUNTIMES = new Map<unknown, Runtime>([
  [
    "npm",
    {
      programs: ["npx", "bunx"],
      first: ["-y"],
      versioned: atVersion,
      sourceFlag: "--registry",
      flags:
        /^(-[ypqc]|--(yes|package|quiet|silent|call|registry|cache|node-options|offline|bun|(prefer|ignore|no)-[\w-]+))$/,
    },
  ],
  [
    "pypi",
    { programs: ["uvx"], first: [], versioned: (name, version) => `${name}==${version}`, sourceFlag: "--index-url" },
  ],
  ["nuget", { programs: ["dnx"], first: [], last: ["--yes", "--"], versioned: atVersion, sourceFlag: "--source" }],
  ["oci", OCI],
  ["docker", OCI],
]);
const PUBLIC_SOURCE = /(^|\.)(npmjs|pypi|nuget)\.(org|com)$/;
const BARE_FLAG = /^(-[yitq]+|--(yes|rm|init|interactive|quiet))$/;

export function kindOf(given: JsonObject): string {
  return String(given.registryType ?? given.registryName)
    .trim()
    .toLowerCase();
}

/** Why the gateway cannot run it, if it cannot. */
export function obstacleTo(given: JsonObject): string | undefined {
  const transport = camelKeys(given.transport).type ?? "stdio";
  if (!RUNTIMES.has(kindOf(given))) return "only npm, PyPI, NuGet and container packages can be started here";
  if (transport !== "stdio") return "it serves HTTP. Start it yourself, and add its URL";
  return /^[\w@]\S*$/.test(stringOf(given.identifier ?? given.name) ?? "") ? undefined : "it has no valid identifier";
}

function wordsOf(argument: JsonObject, next: JsonObject | undefined, inputs: Inputs, position: number): string[] {
  const name = textOf(argument.name);
  if (argument.type !== "named" && !(argument.type !== "positional" && name?.startsWith("-"))) {
    const value = inputs.valueOf(argument, textOf(argument.valueHint) ?? name ?? `argument${position + 1}`);
    return value === undefined ? [] : [value];
  }
  if (!name) return [];
  const flag = name.startsWith("-") ? name : `--${name}`;
  const [ownName, given] = [flag.replace(/^-+/, ""), textOf(argument.value)];
  if (argument.format === "boolean" && !given?.includes("{"))
    return (given ? given === "true" : inputs.isOn(argument, ownName)) ? [flag] : [];
  // Some list a flag and its value as two arguments.
  const isSplit = /^-\w$/.test(flag) && next?.type === "positional" && next.value !== undefined;
  if ((given ?? textOf(argument.default)) === undefined && (BARE_FLAG.test(flag) || isSplit)) return [flag];
  const value = inputs.valueOf(argument, ownName);
  return value === undefined ? [] : [flag, value];
}

function argumentsOf(list: JsonObject[], inputs: Inputs): string[] {
  return list.flatMap((argument, at) => wordsOf(argument, list[at + 1], inputs, at));
}

export function packageFields(given: JsonObject, inputs: Inputs): JsonObject {
  const runtime = RUNTIMES.get(kindOf(given))!;
  const [name, version] = [String(given.identifier ?? given.name), textOf(given.version)];
  const source = URL.parse(stringOf(given.registryBaseUrl) ?? "");
  const isImage = runtime === OCI;
  const identifier = isImage && source && !/^[^/]*[.:][^/]*\//.test(name) ? `${source.host}/${name}` : name;
  const isPinned = version !== undefined && version !== "latest";
  const subject = isPinned ? runtime.versioned(identifier, version) : identifier;

  const ofRuntime = listOf(given.runtimeArguments).map(camelKeys);
  const isServers = ({ type, name: flag }: JsonObject): boolean =>
    type === "named" && runtime.flags?.test(String(flag)) === false;
  const bare = (word: string): string => word.replace(/(?<=.)(==|[:@])[^/]*$/, "").replace(/^docker\.io\//, "");
  // Some repeat the whole command line there, the package included.
  const words = argumentsOf(
    ofRuntime.filter((one) => !isServers(one)),
    inputs,
  ).filter((word) => !runtime.first.includes(word));
  const sourceAt = words.findIndex((word) => /^(--from|--package)$/.test(word) || (word === "-p" && !isImage));
  const namedAt = words.findIndex((word, at) => bare(word) === bare(name) && (sourceAt < 0 || at !== sourceAt + 1));
  const [before, after] = namedAt < 0 ? [words, []] : [words.slice(0, namedAt), words.slice(namedAt + 1)];

  const env = inputs.mapOf(given.environmentVariables);
  const own = argumentsOf([...ofRuntime.filter(isServers), ...listOf(given.packageArguments).map(camelKeys)], inputs);
  const args = [
    ...runtime.first,
    ...(source && runtime.sourceFlag && !PUBLIC_SOURCE.test(source.hostname) ? [runtime.sourceFlag, source.href] : []),
    ...before,
    // A container gets only the variables that are named, and this way their values stay off the command line.
    ...(isImage ? Object.keys(env).flatMap((variable) => (before.includes(variable) ? [] : ["-e", variable])) : []),
    // After `--from`, the word is a program in the package.
    sourceAt < 0 ? subject : name.replace(/^@.*\//, ""),
    ...(runtime.last ?? []),
    ...after,
    ...own,
  ];
  return { command: runtime.programs.find((one) => one === given.runtimeHint) ?? runtime.programs[0], args, env };
}
