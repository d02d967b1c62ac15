// Brings a checkout up to date: installs and builds, each only when its inputs have changed. Needs nothing but Node.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

const QUIET_AND_OFFLINE = {
  // Prisma's install step gives up at this closed port. Its schema engine is never needed.
  PRISMA_ENGINES_MIRROR: "http://127.0.0.1:9",
  NEXT_TELEMETRY_DISABLED: "1",
  CHECKPOINT_DISABLE: "1",
};

/** Runs a command, and ends this process too if it fails. */
export function run(command, args, { cwd = root, env } = {}) {
  const shell = process.platform === "win32" && command === "npm";
  const { status, error } = spawnSync(command, args, {
    cwd,
    shell,
    stdio: "inherit",
    env: { ...process.env, ...QUIET_AND_OFFLINE, ...env },
  });
  if (error) console.error(`Could not run ${command}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

export function runNode(script, args = [], options = {}) {
  run(process.execPath, [join(root, script), ...args], options);
}

function filesIn(path) {
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path)
    .sort()
    .filter((name) => name !== "generated" && !name.endsWith(".test.ts"))
    .flatMap((name) => filesIn(join(path, name)));
}

function whenChanged(stampFiles, inputs, action) {
  const hash = createHash("sha256");
  for (const file of inputs.flatMap(filesIn)) hash.update(file).update(readFileSync(file));
  const digest = hash.digest("hex");
  if (stampFiles.every((file) => existsSync(file) && readFileSync(file, "utf8") === digest)) return;
  action();
  for (const file of stampFiles) writeFileSync(file, digest);
}

function whenLockChanged(directory, action) {
  whenChanged([join(directory, "node_modules", ".stamp")], [join(directory, "package-lock.json")], action);
}

export function install(directory = root) {
  whenLockChanged(directory, () => {
    console.log("Installing dependencies…");
    // None of our packages needs its install script, and our own `prepare` would come back here.
    const scripts = directory === root ? ["--ignore-scripts"] : [];
    // An npm that runs this passes its own flags on, such as those of `pack --dry-run` and `install --global`.
    const here = ["--no-dry-run", "--no-global", "--location=project", "--include=dev"];
    run("npm", ["ci", ...here, ...scripts, "--loglevel=error", "--no-audit", "--no-fund"], { cwd: directory });
  });
}

/** Records that npm itself has just installed the dependencies. */
export function markInstalled() {
  whenLockChanged(root, () => {});
}

export function installAndBuild() {
  install();
  const sources = [
    "app",
    "components",
    "lib",
    "prisma",
    "package.json",
    "package-lock.json",
    "next.config.mjs",
    "scripts/build.mjs",
    "scripts/postgres-schema.mjs",
  ];
  const stamps = ["dist", ".next"].map((output) => join(root, output, ".stamp"));
  whenChanged(
    stamps,
    sources.map((source) => join(root, source)),
    () => {
      console.log("Building…");
      runNode("scripts/build.mjs");
    },
  );
}
