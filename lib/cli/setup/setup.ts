import { statSync } from "node:fs";
import type { Access } from "@/lib/client-config/client";
import { clientFiles, type ClientFile, type Machine } from "@/lib/client-config/local/client-files";
import { messageOf } from "@/lib/contracts/problem";
import { Failure } from "../failure";
import { printJson, printLines, printNote, printTable } from "../output";
import { addRoute, removeRoute, type Outcome } from "./set-up-client";

export interface SetupFlags {
  client?: string[];
  name?: string;
  dryRun?: boolean;
  undo?: boolean;
  json?: boolean;
}

interface Surroundings {
  machine: Machine;
  key: string | undefined;
  bridge: string[];
}

type Report = { client: string; file: string; error?: string } & (Outcome | { action: "failed"; backup?: undefined });

function accessTo(address: string, { name }: SetupFlags, { key, bridge }: Surroundings): Access {
  const url = URL.parse(address);
  const slug = url && /^\/mcp\/([\w-]+)\/?$/.exec(url.pathname)?.[1];
  if (!slug || !/^https?:$/.test(url.protocol) || url.search || url.username)
    throw new Failure("usage", "Give a route's URL, such as http://localhost:3000/mcp/main.");
  if (name !== undefined && !/^[\w-]+$/.test(name))
    throw new Failure("usage", "--name takes letters, digits, - and _.");
  if (key && !/^[\w.~+/=-]+$/.test(key)) throw new Failure("usage", "FLEET_KEY holds characters that no key has.");
  return { name: name ?? slug, url: `${url.origin}/mcp/${slug}`, key, signsIn: !key, bridge };
}

function chosenOn(machine: Machine, names: string[] = []): ClientFile[] {
  const all = clientFiles(machine);
  const known = `The clients are ${all.map(({ client }) => client.id).join(", ")}.`;
  const unknown = names.find((name) => !all.some(({ client }) => client.id === name));
  if (unknown !== undefined) throw new Failure("usage", `There is no client "${unknown}". ${known}`);
  const chosen = all.filter(({ client, isFound }) => (names.length > 0 ? names.includes(client.id) : isFound));
  if (chosen.length === 0) throw new Failure("failed", `No client was found. Name one with --client. ${known}`);
  return chosen;
}

function nextSteps(changed: ClientFile[], { name, key }: Access): string[] {
  if (changed.length === 0) return [];
  const steps = changed.map(({ client }) => {
    const { text, command } = client.signIn!(name);
    return `  ${client.title}: ${command ?? text}`;
  });
  const then = key
    ? ["Restart these clients. Their configs now hold the key."]
    : ["Restart these clients, and sign in:", ...steps];
  return ["", ...then, "The same command with --undo takes this back."];
}

export function setUp(address: string, flags: SetupFlags, surroundings: Surroundings): void {
  const [access, files] = [accessTo(address, flags, surroundings), chosenOn(surroundings.machine, flags.client)];
  const items = files.map((file): Report => {
    const about = { client: file.client.id, file: file.path };
    try {
      return { ...about, ...(flags.undo ? removeRoute : addRoute)(file, access, flags.dryRun === true) };
    } catch (error) {
      return { ...about, action: "failed", error: messageOf(error) };
    }
  });
  if (flags.json) printJson({ items });
  else {
    printTable(
      items,
      items.some(({ backup }) => backup) ? ["client", "action", "file", "backup"] : ["client", "action", "file"],
      Infinity,
    );
    const changed = files.filter((_file, at) => /added|updated/.test(items[at]!.action));
    printLines(flags.dryRun ? ["", "This was a dry run: nothing was written."] : nextSteps(changed, access));
  }
  for (const { file, action } of access.key && !flags.dryRun && process.platform !== "win32" ? items : [])
    if (/added|updated/.test(action) && statSync(file).mode & 0o044)
      printNote(`Other users may be able to read the key in ${file}. "chmod 600" stops that.`);
  const faults = items.flatMap(({ file, error }) => (error ? `${file} was left as it is. ${error}` : []));
  if (faults.length > 0) throw new Failure("failed", faults.join("\n"));
}
