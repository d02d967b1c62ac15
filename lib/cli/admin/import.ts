import { z } from "zod";
import { gatherClientConfigs } from "@/lib/client-config/local/gather";
import { joinCommandLine } from "@/lib/client-config/command-line";
import { readConfig } from "@/lib/client-config/read-config";
import { slug as slugField } from "@/lib/contracts/fields";
import { parseInput } from "@/lib/contracts/problem";
import type { ClashChoice, ImportResult } from "@/lib/contracts/import";
import type { RouteView } from "@/lib/contracts/route";
import { toSlug } from "@/lib/contracts/slug";
import { valuesFromEnvironment } from "@/lib/server/config-values";
import { readMachine } from "@/lib/server/settings";
import { Failure } from "../failure";
import { printJson, printLines, printNote, printTable } from "../output";
import { readFile } from "./flags";
import { Gateway } from "./gateway";

export interface ImportFlags {
  route?: string;
  set?: Record<string, string>;
  onClash?: ClashChoice;
  dryRun?: boolean;
  json?: boolean;
}

async function configOfClients(gateway: Gateway): Promise<Buffer> {
  const { files, config } = await gatherClientConfigs(readMachine(), gateway.url);
  for (const { title, file, servers, warnings, error } of files) {
    printNote(`${title}, ${file}: ${error ? `left out. ${error}` : servers.join(", ") || "no servers"}`);
    for (const warning of warnings) printNote(`  ${warning}`);
  }
  if (files.every(({ servers }) => servers.length === 0))
    throw new Failure("failed", "No client on this machine has servers to import. Name a file.");
  return Buffer.from(config);
}

async function putOnRoute(gateway: Gateway, slug: string, { servers }: ImportResult): Promise<RouteView | undefined> {
  const names = servers.filter(({ action }) => action !== "skip").map(({ name }) => name);
  if (names.length === 0) return undefined;
  const route = (await gateway.list<RouteView>("/routes")).items.find((one) => one.slug === toSlug(slug));
  if (!route) return gateway.request("POST", "/routes", {}, { slug, servers: names });
  return gateway.request("PATCH", `/routes/${route.slug}`, {}, { servers: [...new Set([...route.servers, ...names])] });
}

/** An existing route is widened only if it is named, because its keys would gain the new servers. */
async function firstRoute(gateway: Gateway): Promise<string | undefined> {
  return (await gateway.list("/routes")).items.length === 0 ? "main" : undefined;
}

export async function importConfig(path: string | undefined, flags: ImportFlags): Promise<void> {
  // First, or the servers would be imported before the route is refused.
  if (flags.route !== undefined) parseInput(z.object({ "--route": slugField }), { "--route": flags.route });
  const gateway = Gateway.fromSettings();
  const file = path ? readFile(path) : await configOfClients(gateway);
  const options = {
    values: {
      userHome: readMachine().home,
      ...valuesFromEnvironment(readConfig(file, { skipInvalid: !path })),
      ...flags.set,
    },
    skipInvalid: !path,
  };
  const result = await gateway.upload(file, { dryRun: String(flags.dryRun === true), onClash: flags.onClash }, options);
  const slug = flags.dryRun ? undefined : (flags.route ?? (path ? undefined : await firstRoute(gateway)));
  const route = slug === undefined ? undefined : await putOnRoute(gateway, slug, result);
  for (const warning of [...result.warnings, ...(result.invalid ?? [])]) printNote(warning);
  if (flags.json) printJson({ ...result, route });
  else {
    const servers = result.servers.map(({ command, args = [], url, ...server }) => ({
      ...server,
      runs: command ? joinCommandLine([command, ...args]) : url,
    }));
    printTable(
      [...servers, ...result.routes, ...(result.groups ?? []), ...(result.checks ?? [])].map((one) => ({
        ...one,
        what: "enabled" in one ? `server ${one.name}` : one.id,
      })),
      ["what", "action", "enabled", "runs"],
      Infinity,
    );
    if (flags.dryRun) printLines(["", "This was a dry run: nothing was imported."]);
    else if (route)
      printLines([
        "",
        `They are on the route ${route.slug}. To give it to your clients:`,
        `  mcp-fleet setup ${route.url}`,
      ]);
    else if (result.routes.length === 0) printLines(["", "To put them on a route, run this again with --route NAME."]);
  }
  if (result.obstacles.length > 0) throw new Failure("failed", result.obstacles.join("\n"));
}
