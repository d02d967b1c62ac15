// Sets a checkout up, a browser included, then runs the unit, protocol and browser tests.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { findChromium } from "./chromium.mjs";
import { install, installAndBuild, root, run, runNode } from "./prepare-checkout.mjs";

const PLAYWRIGHT = "node_modules/@playwright/test/cli.js";

function installBrowser() {
  if (findChromium()) return;
  if (process.getuid?.() === 0 && existsSync("/etc/debian_version")) {
    run("apt-get", ["update", "-qq"]);
    run("apt-get", ["install", "-y", "-qq", "chromium"], { env: { DEBIAN_FRONTEND: "noninteractive" } });
  } else {
    runNode(PLAYWRIGHT, ["install", "chromium"]);
  }
}

installAndBuild();
install(join(root, "e2e/peers"));
installBrowser();
runNode("node_modules/vitest/vitest.mjs", ["run"]);
runNode(PLAYWRIGHT, ["test"]);
