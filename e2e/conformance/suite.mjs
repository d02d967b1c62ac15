// Runs the official conformance suite, which needs Node 22, and scores what it wrote.
import { execFile } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, sep } from "node:path";
import { parse } from "yaml";
import { ROOT, temporaryDirectory } from "../support/fleet.mjs";

const modules = join(ROOT, "e2e/peers/node_modules");
const suite = join(modules, "@modelcontextprotocol/conformance");
const node22 = join(modules, "node/bin", process.platform === "win32" ? "node.exe" : "node");

export const requirementsOf = (revision) => parse(readFileSync(join(suite, `requirements/${revision}.yaml`), "utf8"));

/** The checks of each scenario. The suite's exit code also counts optional scenarios, so the files are read instead. */
export async function runSuite(args, { env, onOutput } = {}) {
  const output = temporaryDirectory();
  const printed = await new Promise((resolve) => {
    const options = { maxBuffer: 2 ** 26, env: { ...process.env, ...env } };
    const child = execFile(node22, [join(suite, "dist/index.js"), ...args, "--output-dir", output], options, (error) =>
      resolve(error?.message),
    );
    child.stdout.on("data", (text) => onOutput?.(text));
  });
  const folders = readdirSync(output, { recursive: true }).filter((folder) =>
    existsSync(join(output, folder, "checks.json")),
  );
  if (folders.length === 0) throw new Error(`The suite gave no results: ${printed}`);
  const scenarioOf = (folder) =>
    folder
      .replaceAll(sep, "/")
      .replace(/^server-|^authorization-server-/, "")
      .replace(/-\d{4}-\d\d-\d\dT.*$/, "");
  return new Map(
    folders.map((folder) => [
      scenarioOf(folder),
      JSON.parse(readFileSync(join(output, folder, "checks.json"), "utf8")),
    ]),
  );
}

/** Fails the run if a scenario fails. A warning counts as a failure. */
export function score(title, scenarios, results) {
  const failed = scenarios.filter((scenario) => {
    const checks = results.get(scenario) ?? [];
    const faults = checks.filter(({ status }) => status === "FAILURE" || status === "WARNING");
    for (const { status, id, errorMessage, description } of faults)
      console.log(`  ${status} ${scenario} ${id}: ${errorMessage ?? description}`);
    return faults.length > 0 || !checks.some(({ status }) => status === "SUCCESS");
  });
  console.log(
    `${title}: ${scenarios.length - failed.length} of ${scenarios.length}${failed.length > 0 ? `; failed: ${failed.join(", ")}` : ""}`,
  );
  if (scenarios.length === 0 || failed.length > 0) process.exitCode = 1;
}
