import { mkdir, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import PQueue from "p-queue";
import type { CheckRun, CheckView } from "@/lib/contracts/check";
import { Failure } from "../failure";
import { printJson, printLines, printTable } from "../output";
import { printable } from "../printable";
import { Gateway } from "./gateway";

export interface CheckFlags {
  server?: string;
  route?: string;
  unattended?: boolean;
  junit?: string;
  json?: boolean;
}

type Report = Pick<CheckView, "id" | "name" | "route" | "tool"> & CheckRun;

const AT_ONCE = 4;

function asJunit(reports: Report[]): string {
  const text = (value: string): string => printable(value).replace(/[&<>"\n]/g, (one) => `&#${one.charCodeAt(0)};`);
  const cases = reports.map(({ name, route, server, state, faults, durationMs }) => {
    const cause =
      state === "passed" ? "" : `<${state === "failed" ? "failure" : "skipped"} message="${text(faults.join(" "))}"/>`;
    const seconds = ((durationMs ?? 0) / 1000).toFixed(3);
    return `  <testcase name="${text(name)}" classname="${text(route ?? server ?? "")}" time="${seconds}">${cause}</testcase>\n`;
  });
  return `<?xml version="1.0" encoding="UTF-8"?>\n<testsuite name="mcp-fleet check" tests="${reports.length}">\n${cases.join("")}</testsuite>\n`;
}

export async function runChecks(
  names: string[],
  { server, route, unattended, junit, json }: CheckFlags,
): Promise<void> {
  const gateway = Gateway.fromSettings();
  const { items: all } = await gateway.list<CheckView>("/checks", { server, route });
  const unknown = names.find((wanted) => !all.some(({ id, name }) => wanted === id || wanted === name));
  if (unknown !== undefined) throw new Failure("failed", `There is no check "${unknown}".`);
  const chosen = all.filter(({ id, name }) => names.length === 0 || names.includes(id) || names.includes(name));
  const run = async ({ id, name, route: slug, tool }: CheckView): Promise<Report> => ({
    ...{ id, name, route: slug, tool },
    ...(await gateway.request<CheckRun>("POST", `/checks/${id}/run`, { unattended: unattended ? "true" : undefined })),
  });
  const items = await new PQueue({ concurrency: AT_ONCE }).addAll(
    chosen.map((check) => () => run(check)),
    { throwOnTimeout: true },
  );
  const count = (wanted: CheckRun["state"]): number => items.filter(({ state }) => state === wanted).length;
  const totals = { passed: count("passed"), failed: count("failed"), skipped: count("skipped") };
  if (json) printJson({ items, ...totals });
  else if (items.length > 0) {
    printTable(items, ["state", "name", "server", "tool", "ms=durationMs", "faults"], Infinity);
    printLines(["", `${totals.passed} passed, ${totals.failed} failed, ${totals.skipped} skipped.`]);
  }
  if (junit) {
    await mkdir(dirname(junit), { recursive: true });
    await writeFile(junit, asJunit(items));
  }
  if (totals.failed > 0) throw new Failure("failed", "Not all checks passed.");
  // A job that checks nothing must not look green.
  if (totals.passed === 0)
    throw new Failure("failed", items.length > 0 ? "All checks were skipped." : "There are no checks to run.");
}
