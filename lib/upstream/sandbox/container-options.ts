// For a container, the engine is the sandbox: ours would only cut the command off from the engine.
import { resolve } from "node:path";
import type { Sandbox } from "@/lib/contracts/sandbox";
import { accessTo, grantedMounts, withGuards, type Guarded, type Mount } from "./mounts";
import { isWithin, realPathOf } from "./paths";
import { allowing, GO_WITHOUT, sandboxFault } from "./sandbox-fault";

/** Options that are not named here could open the machine, as --privileged does. */
const HARMLESS = /^(-[itq]+|--(interactive|tty|rm|init|quiet|read-only))$/;
const HARMLESS_WITH_VALUE = /^(-[ewum]|--(env|workdir|user|memory|cpus|platform|pull|name|entrypoint|tmpfs))$/;
const MOUNTING = /^(-v|--volume|--mount)$/;

/** The folder of the machine that a -v or --mount shows, if it shows one. */
function folderIn(option: string, value: string): { path: string; isReadOnly: boolean } | undefined {
  if (option !== "--mount") {
    const [source = "", target, modes = ""] = value.split(":");
    const isVolume = target === undefined || /^\w[\w.-]*$/.test(source);
    return isVolume ? undefined : { path: source, isReadOnly: modes.split(",").includes("ro") };
  }
  const fields = value.split(",").map((field) => field.split(/=(.*)/));
  const sources = fields.filter(([name]) => name === "source" || name === "src");
  // A volume's options can name any folder.
  if (
    sources.length > 1 ||
    fields.some(([name]) => !/^(type|source|src|target|dst|destination|readonly|ro)$/.test(name!))
  )
    throw sandboxFault(`A sandboxed container cannot have --mount ${value}.`, undefined, GO_WITHOUT);
  const path = sources[0]?.[1];
  const isReadOnly = fields.some(([name, flag = "true"]) => /^(readonly|ro)$/.test(name!) && /^(true|1)$/.test(flag));
  const isBind = fields.some(([name, type]) => name === "type" && type !== "volume" && type !== "tmpfs");
  return path && (isBind || !/^\w[\w.-]*$/.test(path)) ? { path, isReadOnly } : undefined;
}

/** The options up to the image's name, each with its value. */
function optionsIn(words: string[]): Array<[option: string, value: string]> {
  const options: Array<[string, string]> = [];
  for (let at = 0; words[at]?.startsWith("-"); at++) {
    const [option = "", attached] = words[at]!.split(/=(.*)/s);
    if (HARMLESS_WITH_VALUE.test(option) || MOUNTING.test(option))
      options.push([option, attached ?? words[++at] ?? ""]);
    else if (!HARMLESS.test(option))
      throw sandboxFault(`A sandboxed container cannot have the option ${option}.`, "Take it out.", GO_WITHOUT);
  }
  return options;
}

/** The folders that these options of `run` show to the container. */
export function foldersIn(words: string[]): Array<{ path: string; isReadOnly: boolean }> {
  return optionsIn(words).flatMap(([option, value]) => (MOUNTING.test(option) ? (folderIn(option, value) ?? []) : []));
}

function mountOption({ path, source, access }: Mount): string[] {
  if (/[,"]/.test(path + source))
    throw sandboxFault(`A container cannot be given ${path}, which holds a comma or a quote.`);
  return ["--mount", `type=bind,source=${source},target=${path}${access === "read" ? ",readonly" : ""}`];
}

/** What to put before `words`, the options of `run`, to hold the container to the sandbox. */
export async function containerOptions(words: string[], sandbox: Sandbox, guarded: Guarded): Promise<string[]> {
  if (Array.isArray(sandbox.network) && sandbox.network.length > 0)
    throw sandboxFault("A container has the whole network or none, not a list of hosts.", undefined, {
      label: "Give it the whole network",
      patch: { sandbox: { ...sandbox, network: "all" } },
    });
  const granted = await grantedMounts(sandbox, guarded);
  const mounts = await withGuards(granted, guarded);
  const covered = mounts.find((one) => !granted.includes(one) && one.access !== "write");
  if (covered) throw sandboxFault(`A container cannot be given a folder that holds ${covered.source}.`);

  const mounted: string[] = [];
  for (const { path, isReadOnly } of foldersIn(words)) {
    const source = (await realPathOf(path)) ?? resolve(path);
    const access = accessTo(source, mounts);
    if (access === "hidden" || (access === "read" && !isReadOnly))
      throw sandboxFault(
        `Its command mounts ${path}, which its sandbox does not allow.`,
        undefined,
        allowing(sandbox, isReadOnly ? "read" : "write", source),
      );
    mounted.push(source);
  }
  return [
    ...["--cap-drop", "ALL", "--security-opt", "no-new-privileges"],
    ...(sandbox.network === "all" ? [] : ["--network", "none"]),
    ...mounts.filter(({ source }) => !mounted.some((one) => isWithin(one, source))).flatMap(mountOption),
  ];
}
