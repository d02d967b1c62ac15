import { createInterface } from "node:readline/promises";
import { readConfig } from "@/lib/client-config/read-config";
import type { ImportResult } from "@/lib/contracts/import";
import { messageOf } from "@/lib/contracts/problem";
import { stringifyJson } from "@/lib/protocol/json";
import { valuesFromEnvironment } from "@/lib/server/config-values";
import { Failure } from "../failure";
import { printJson, printLines, printNote } from "../output";
import { readFile } from "./flags";
import { Gateway } from "./gateway";

export interface ApplyFlags {
  dryRun?: boolean;
  yes?: boolean;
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

export async function applyFile(path: string, { dryRun, yes, json }: ApplyFlags): Promise<void> {
  const [gateway, file] = [Gateway.fromSettings(), readFile(path)];
  let values: Record<string, string>;
  try {
    values = valuesFromEnvironment(readConfig(file, { isOwn: true }));
  } catch (error) {
    throw new Failure("failed", `${path}: ${messageOf(error)}`);
  }
  const plan = await gateway.upload(file, { apply: "true", dryRun: "true" }, { values });
  const difference = differenceOf(plan);
  if (!json) printLines(difference.length > 0 ? difference : ["No changes."]);
  for (const warning of plan.warnings) printNote(warning);
  const isToApply = !dryRun && difference.length > 0 && plan.obstacles.length === 0;
  if (isToApply && !yes && !json && process.stdin.isTTY && !(await isConfirmed()))
    throw new Failure("failed", "Nothing was applied.");
  const result = isToApply ? await gateway.upload(file, { apply: "true" }, { values }) : plan;
  if (json) printJson({ ...result, applied: isToApply });
  else if (isToApply) printLines(["", "Applied."]);
  else if (dryRun && difference.length > 0) printLines(["", "This was a dry run: nothing was applied."]);
  if (plan.obstacles.length > 0) throw new Failure("failed", plan.obstacles.join("\n"));
}
