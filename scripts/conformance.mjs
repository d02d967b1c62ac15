// Runs the official conformance suite through public pass-through routes, and fails unless every scenario passes.
import { execFile } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Fleet, temporaryDirectory } from "../e2e/support/fleet.mjs";
import { stdioFixture } from "../e2e/support/servers.mjs";
import { install, installAndBuild, root } from "./prepare-checkout.mjs";

const peers = join(root, "e2e/peers");
installAndBuild();
install(peers);
const { parse } = await import("yaml");

const suite = join(peers, "node_modules/@modelcontextprotocol/conformance");
const node22 = join(peers, "node_modules/node/bin", process.platform === "win32" ? "node.exe" : "node");
const HEADER_SCENARIOS = ["http-header-validation", "http-custom-header-server-validation"];
const RUNS = [
  { revision: "2025-11-25", era: "legacy", extra: [] },
  { revision: "2025-11-25", era: "modern", extra: [] },
  { revision: "2026-07-28", era: "modern", extra: HEADER_SCENARIOS },
];

/** The checks of each scenario. The suite's exit code also counts optional scenarios, so the files are read instead. */
async function runSuite(url, revision) {
  const output = temporaryDirectory();
  const args = [
    join(suite, "dist/index.js"),
    "server",
    "--url",
    url,
    "--requirements",
    revision,
    "--output-dir",
    output,
  ];
  const printed = await new Promise((resolve) =>
    execFile(node22, args, { maxBuffer: 2 ** 26 }, (error) => resolve(error?.message)),
  );
  const folders = readdirSync(output).filter((folder) => existsSync(join(output, folder, "checks.json")));
  if (folders.length === 0) throw new Error(`The suite gave no results: ${printed}`);
  const scenarioOf = (folder) => folder.replace(/^server-/, "").replace(/-\d{4}-\d\d-\d\dT.*$/, "");
  return new Map(
    folders.map((folder) => [
      scenarioOf(folder),
      JSON.parse(readFileSync(join(output, folder, "checks.json"), "utf8")),
    ]),
  );
}

function score(title, scenarios, results) {
  const failed = scenarios.filter((scenario) => {
    const checks = results.get(scenario) ?? [];
    const faults = checks.filter(({ status }) => status === "FAILURE" || status === "WARNING");
    for (const { status, id, errorMessage } of faults) console.log(`  ${status} ${scenario} ${id}: ${errorMessage}`);
    return faults.length > 0 || !checks.some(({ status }) => status === "SUCCESS");
  });
  console.log(
    `${title}: ${scenarios.length - failed.length} of ${scenarios.length}${failed.length > 0 ? `; failed: ${failed.join(", ")}` : ""}`,
  );
  if (failed.length > 0) process.exitCode = 1;
}

const fleet = await Fleet.start();
try {
  for (const { revision, era, extra } of RUNS) {
    const { url } = await fleet.addPassThrough(stdioFixture({ era, offer: "conformance" }), { access: "public" });
    const required = parse(readFileSync(join(suite, `requirements/${revision}.yaml`), "utf8")).server;
    const results = await runSuite(url, revision);
    score(`${revision} client, ${era} server, required scenarios`, required, results);
    if (extra.length > 0) score(`${revision} client, ${era} server, header validation`, extra, results);
  }
} finally {
  await fleet.stop();
}
