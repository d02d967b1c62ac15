import { chmodSync, existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "@playwright/test";
import { temporaryDirectory } from "../support/fleet.mjs";
import { doMainJob } from "./main-job.mjs";
import { gitUrl, packTarball, runIn } from "./package-sources.mjs";

const INSTALL = ["install", "--prefer-offline", "--no-audit", "--no-fund"];

function publicDirectory() {
  const directory = temporaryDirectory();
  chmodSync(directory, 0o755);
  return directory;
}

test("the tarball installs globally, and does the main job from a read-only directory", async ({ page }) => {
  const prefix = publicDirectory();
  await runIn(prefix, "npm", ...INSTALL, "--global", "--prefix", prefix, await packTarball());
  await runIn(prefix, "chmod", "-R", "a-w", ".");
  try {
    await doMainJob(join(prefix, "bin/mcp-fleet"), page);
  } finally {
    await runIn(prefix, "chmod", "-R", "u+w", ".");
  }
});

// npm builds in a clone that it then removes, so this also shows that no path of the build is needed.
test("a git URL installs into a project, and does the main job", async ({ page }) => {
  const project = publicDirectory();
  writeFileSync(join(project, "package.json"), "{}");
  await runIn(project, "npm", ...INSTALL, await gitUrl());
  expect(existsSync(join(project, "node_modules/@prisma/engines"))).toBe(false);
  await doMainJob(join(project, "node_modules/.bin/mcp-fleet"), page);
});
