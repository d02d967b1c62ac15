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

/** An npm that runs a script passes its own flags on, such as those of `pack --dry-run` and `install --global`. */
export const NPM_CI = [
  "ci",
  "--no-dry-run",
  "--no-global",
  "--location=project",
  "--include=dev",
  "--no-audit",
  "--no-fund",
];

export function spawnOptions(command, { cwd = root, env } = {}) {
  const shell = process.platform === "win32" && command === "npm";
  return { cwd, shell, env: { ...process.env, ...QUIET_AND_OFFLINE, ...env } };
}

/** Runs a command, and ends this process too if it fails. */
export function run(command, args, options) {
  const { status, error } = spawnSync(command, args, { ...spawnOptions(command, options), stdio: "inherit" });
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

/** If the inputs have changed since the stamp was written, gives the function that writes it anew. */
function pendingOn(stamp, inputs) {
  const hash = createHash("sha256");
  for (const file of inputs.flatMap(filesIn)) hash.update(file).update(readFileSync(file));
  const digest = hash.digest("hex");
  return existsSync(stamp) && readFileSync(stamp, "utf8") === digest ? undefined : () => writeFileSync(stamp, digest);
}

export function pendingOnLock(directory, stamp = ".stamp") {
  return pendingOn(join(directory, "node_modules", stamp), [join(directory, "package-lock.json")]);
}

/** `npm start` leaves out what only tests, checks and migrations use. */
export function hasAllPackages() {
  return existsSync(join(root, "node_modules/prisma"));
}

export function install(directory = root) {
  const done = pendingOnLock(directory);
  if (!done) return;
  console.log("Installing dependencies…");
  // None of our packages needs its install script, and our own `prepare` would come back here.
  run("npm", [...NPM_CI, ...(directory === root ? ["--ignore-scripts"] : []), "--loglevel=error"], { cwd: directory });
  done();
}

/** Records that npm itself has just installed the dependencies. */
export function markInstalled() {
  pendingOnLock(root)?.();
}

const BUILD_INPUTS = ["prisma", "package.json", "package-lock.json", "scripts/build.mjs"];
/** With all of lib/ that ESLint lets the pages import. */
const CONSOLE_INPUTS = [
  "app",
  "components",
  "next.config.mjs",
  "lib/contracts",
  "lib/protocol",
  "lib/client-config",
  "lib/api/backend.ts",
];
const SERVER_INPUTS = ["lib", "scripts/server-bundle.mjs"];

export function generatePrismaClients() {
  const script = "scripts/prisma-clients.mjs";
  const inputs = [script, "scripts/postgres-schema.mjs", "prisma/schema.prisma", "package-lock.json"];
  const done = pendingOn(
    join(root, "lib/store/generated/.stamp"),
    inputs.map((input) => join(root, input)),
  );
  if (!done) return;
  runNode(script);
  done();
}

/** The flags of the build that is due, if any, and the function to call after it. */
export function pendingBuild() {
  const pendingIn = (output, inputs) =>
    pendingOn(
      join(root, output, ".stamp"),
      [...BUILD_INPUTS, ...inputs].map((input) => join(root, input)),
    );
  const [pages, server] = [pendingIn(".next", CONSOLE_INPUTS), pendingIn("dist", SERVER_INPUTS)];
  if (!pages && !server) return undefined;
  // Each build empties its folder, so a stamp that was current has to be written again.
  const serverStamp = server ?? (() => pendingIn("dist", SERVER_INPUTS)?.());
  return { flags: pages ? [] : ["--server-only"], done: () => (pages?.(), serverStamp()) };
}

export function installAndBuild() {
  install();
  generatePrismaClients();
  const build = pendingBuild();
  if (!build) return;
  console.log("Building…");
  runNode("scripts/build.mjs", build.flags);
  build.done();
}

/** npm passes SIGTERM only to the shell that it runs a script in. When that shell is gone, the signal was meant for us. */
export function stopWithShell() {
  const shell = process.ppid;
  const watcher = setInterval(() => {
    if (process.ppid === shell) return;
    clearInterval(watcher);
    process.kill(process.pid, "SIGTERM");
  }, 200).unref();
}
