// Sets a checkout up, a browser included, then runs the unit, protocol and browser tests.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { findChromium, findHeadlessShell } from "./chromium.mjs";
import { install, installAndBuild, root, run, runNode } from "./prepare-checkout.mjs";

const PLAYWRIGHT = "node_modules/@playwright/test/cli.js";

/** Says whether it could. */
function installWithApt(name) {
  if (process.getuid?.() !== 0 || !existsSync("/etc/debian_version")) return false;
  run("apt-get", ["update", "-qq"]);
  // Ubuntu passes for Debian, and lacks some of its packages.
  if (spawnSync("apt-cache", ["show", name]).status !== 0) return false;
  run("apt-get", ["install", "-y", "-qq", name], { env: { DEBIAN_FRONTEND: "noninteractive" } });
  return true;
}

function installBrowser() {
  if (findHeadlessShell() || installWithApt("chromium-headless-shell") || findChromium()) return;
  runNode(PLAYWRIGHT, ["install", "chromium"]);
}

function installSandbox() {
  if (process.platform !== "linux" || !spawnSync("bwrap", ["--version"]).error || installWithApt("bubblewrap")) return;
  console.error("The tests of the sandbox need bubblewrap. Install it, and run them again.");
  process.exit(1);
}

installAndBuild();
install(join(root, "e2e/peers"));
installBrowser();
installSandbox();
runNode("node_modules/vitest/vitest.mjs", ["run"]);
runNode(PLAYWRIGHT, ["test"]);
