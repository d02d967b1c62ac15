import { createInterface } from "node:readline/promises";
import type { Config } from "@/lib/client-config/config";
import { readConfig } from "@/lib/client-config/read-config";
import type { CatalogView } from "@/lib/contracts/catalog";
import type { ImportResult } from "@/lib/contracts/import";
import { messageOf } from "@/lib/contracts/problem";
import type { ServerBrief } from "@/lib/contracts/server";
import { objectOf, stringifyJson } from "@/lib/protocol/json";
import { valuesFromEnvironment } from "@/lib/server/config-values";
import { Failure } from "../failure";
import { printJson, printLines, printNote } from "../output";
import { readFile } from "./flags";
import { Gateway } from "./gateway";

export interface ApplyFlags {
  dryRun?: boolean;
  yes?: boolean;
  strict?: boolean;
  json?: boolean;
}

function differenceOf({ servers, routes, groups = [], checks = [] }: ImportResult): string[] {
  const changed = [...servers, ...routes, ...groups, ...checks].filter(({ action }) => action !== "unchanged");
  return changed.flatMap(({ id, action, changes = [] }) => [
    `${action === "create" ? "+" : "~"} ${id}`,
    ...changes.map(({ field, from, to }) => {
      const [was, is] = [from, to].map((value) => (value === null ? "(none)" : stringifyJson(value)));
      return `    ${field}: ${action === "create" ? is : was === is ? `${is} (another secret)` : `${was} -> ${is}`}`;
    }),
  ]);
}

async function isConfirmed(): Promise<boolean> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await terminal.question("Apply this? [y/N] ").catch(() => "");
  terminal.close();
  return /^y(es)?$/i.test(answer.trim());
}

function read(path: string, file: Buffer): Config {
  try {
    return readConfig(file, { isOwn: true });
  } catch (error) {
    throw new Failure("failed", `${path}: ${messageOf(error)}`);
  }
}

/** A misspelt tool would go without its rule. Only a server that has been listed, and stays as it is, can tell. */
async function idleRules(gateway: Gateway, { routes }: Config, plan: ImportResult): Promise<string[]> {
  const keys = new Set(routes.flatMap(({ fields }) => Object.keys(objectOf(fields.tools))));
  const listed = (await gateway.list<ServerBrief>("/server-states")).items.filter(
    ({ name, tools }) => tools > 0 && !plan.servers.some((one) => one.name === name && one.action !== "unchanged"),
  );
  const idle: string[] = [];
  for (const { name } of listed) {
    const own = [...keys].filter((key) => key.startsWith(`${name}/`));
    const tools = own.length > 0 ? (await gateway.request<CatalogView>("GET", `/servers/${name}/catalog`)).tools : [];
    idle.push(...own.filter((key) => !tools.some((tool) => key.slice(name.length + 1) === tool.name)));
  }
  return idle.map((key) => `There is a rule for ${key}, but that server lists no such tool.`);
}

export async function applyFile(path: string, { dryRun, yes, strict, json }: ApplyFlags): Promise<void> {
  const [gateway, file] = [Gateway.fromSettings(), readFile(path)];
  const config = read(path, file);
  const options = { values: valuesFromEnvironment(config) };
  const plan = await gateway.upload(file, { apply: "true", dryRun: "true" }, options);
  const warnings = [...plan.warnings, ...(await idleRules(gateway, config, plan))];
  const [difference, obstacles] = [differenceOf(plan), [...plan.obstacles, ...(strict ? warnings : [])]];
  if (!json && obstacles.length === 0) printLines(difference.length > 0 ? difference : ["No changes."]);
  if (!strict) warnings.forEach(printNote);
  const isToApply = !dryRun && difference.length > 0 && obstacles.length === 0;
  if (isToApply && !yes && !json && process.stdin.isTTY && !(await isConfirmed()))
    throw new Failure("failed", "Nothing was applied.");
  const result = isToApply ? await gateway.upload(file, { apply: "true" }, options) : plan;
  if (json) printJson({ ...result, warnings, applied: isToApply });
  if (obstacles.length > 0) throw new Failure("failed", ["Nothing was applied.", ...obstacles].join("\n"));
  if (!json && difference.length > 0)
    printLines(["", isToApply ? "Applied." : "This was a dry run: nothing was applied."]);
}
