import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { expect, test } from "@playwright/test";
import { CLI, Fleet, temporaryDirectory } from "../support/fleet.mjs";
import { doMainJob } from "./main-job.mjs";
import { installNode24 } from "./node-24.mjs";
import { copyCheckout, gitUrl, packTarball, runIn, shellEnvironment } from "./package-sources.mjs";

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
test("a git URL installs into a project, and does the main job", { tag: "@more" }, async ({ page }) => {
  const project = publicDirectory();
  writeFileSync(join(project, "package.json"), "{}");
  await runIn(project, "npm", ...INSTALL, await gitUrl());
  expect(existsSync(join(project, "node_modules/@prisma/engines"))).toBe(false);
  await doMainJob(join(project, "node_modules/.bin/mcp-fleet"), page);
});

async function startFromClone(page, PATH = shellEnvironment().PATH) {
  const cwd = await copyCheckout(publicDirectory());
  const launch = (args) => spawn("npm", ["start", "--", ...args], { cwd, env: { ...shellEnvironment(), PATH } });
  const fleet = await Fleet.start({ launch, startMs: 15 * 60_000 });
  await fleet.stop();
  expect(fleet.output).toMatch(/Installing packages: done[^]*Building: done[^]*\/setup\?token=/);
  expect(["vitest", "eslint", "prisma"].filter((name) => existsSync(join(cwd, "node_modules", name)))).toEqual([]);
  await doMainJob(join(cwd, "dist/cli.js"), page, { PATH });
}

test("npm start in a clone installs no tool for testing, and does the main job", ({ page }) => startFromClone(page));

test("so it does on Node 24", async ({ page }) => {
  const PATH = `${await installNode24(publicDirectory())}:${shellEnvironment().PATH}`;
  expect(execFileSync("node", ["--version"], { env: { PATH }, encoding: "utf8" })).toMatch(/^v24\./);
  await startFromClone(page, PATH);
});

test("a port in use, or a Node that is too old, gets one line before anything is installed", async () => {
  const [cwd, taken] = [await copyCheckout(), createServer().listen(0, "127.0.0.1")];
  await once(taken, "listening");
  const start = (...flags) =>
    spawnSync("node", [...flags, "--port", `${taken.address().port}`], { cwd, encoding: "utf8" });
  expect(start("scripts/start.mjs")).toMatchObject({
    status: 1,
    stdout: "",
    stderr: expect.stringMatching(/^.*Port \d+ is in use.*\n$/),
  });
  const asOld = 'data:text/javascript,Object.defineProperty(process.versions, "node", { value: "20.9.0" })';
  for (const script of ["scripts/start.mjs", CLI])
    expect(start("--import", asOld, script)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^.*needs Node 20.19 or later.*\n$/),
    });
  expect(existsSync(join(cwd, "node_modules"))).toBe(false);
  taken.close();
});
