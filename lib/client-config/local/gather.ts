// Joins the servers of all the clients on this machine into one config.
import { readFile } from "node:fs/promises";
import type { ClientConfigView } from "@/lib/contracts/import";
import { messageOf } from "@/lib/contracts/problem";
import { canonicalJson, listOf, stringOf, without, type JsonObject } from "@/lib/protocol/json";
import { isOnThisMachine } from "../client";
import type { Config, ConfigEntry } from "../config";
import { freeName, readConfig } from "../read-config";
import { clientFiles, type Machine } from "./client-files";

export interface Gathered {
  files: ClientConfigView[];
  /** In the format of an export. */
  config: string;
}

function originOf(address: unknown): string | undefined {
  const url = URL.parse(stringOf(address) ?? "");
  return url ? (isOnThisMachine(url.href) ? `localhost:${url.port}` : url.host) : undefined;
}

/** Importing a route of the gateway itself would make it call itself. */
function leadsTo(gateway: string, { url, args }: JsonObject): boolean {
  const words = listOf(args);
  return [url, words.includes("connect") && words[words.indexOf("connect") + 1]]
    .map(originOf)
    .includes(originOf(gateway));
}

/** What the server is, whatever each client calls it or says of it. */
function identityOf({ command, args, env, cwd, url, headers }: JsonObject): string {
  return canonicalJson({ command, args, env, cwd, url, headers });
}

class Gatherer {
  readonly servers = new Map<string, JsonObject>();
  readonly inputs: JsonObject[] = [];
  readonly #names = new Map<string, string>();

  /** Gives the name that it has here. */
  add({ name: wanted, fields }: ConfigEntry): string {
    const name = this.#names.get(identityOf(fields)) ?? freeName(wanted, (one) => this.servers.has(one));
    const known = this.servers.get(name);
    this.#names.set(identityOf(fields), name);
    // It is on if any client has it on.
    this.servers.set(name, known && fields.enabled !== false ? without(known, "enabled") : (known ?? fields));
    return name;
  }

  addInputs({ inputs }: Config): void {
    for (const [name, { isSecret, choices, ...input }] of inputs)
      if (name.startsWith("input:"))
        this.inputs.push({ ...input, id: name.slice(6), password: isSecret, options: choices });
  }
}

export async function gatherClientConfigs(machine: Machine, gateway: string): Promise<Gathered> {
  const [gatherer, files] = [new Gatherer(), [] as ClientConfigView[]];
  for (const { client, path } of clientFiles(machine)) {
    const about = { client: client.id, title: client.title, file: path };
    try {
      const config = readConfig(await readFile(path), { skipInvalid: true, mayBeEmpty: true });
      const servers = config.servers.filter(({ fields }) => !leadsTo(gateway, fields)).map((one) => gatherer.add(one));
      gatherer.addInputs(config);
      files.push({ ...about, servers, warnings: [...config.warnings, ...config.invalid!], error: null });
    } catch (error) {
      const isMissing = ["ENOENT", "ENOTDIR"].includes((error as NodeJS.ErrnoException).code ?? "");
      if (!isMissing) files.push({ ...about, servers: [], warnings: [], error: messageOf(error) });
    }
  }
  const { servers, inputs } = gatherer;
  return { files, config: JSON.stringify({ mcpServers: Object.fromEntries(servers), inputs, routes: {} }, null, 2) };
}
