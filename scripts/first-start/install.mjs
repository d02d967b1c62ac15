// Installs only what building and serving need, in the versions of the lockfile.
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { hasAllPackages, NPM_CI, pendingOnLock, root } from "../prepare-checkout.mjs";
import { runQuietly } from "./steps.mjs";

/** Of the devDependencies, those that only tests, checks and migrations use. */
const NOT_FOR_BUILDING =
  /^(@axe-core\/|@eslint\/|@modelcontextprotocol\/server|@playwright\/|@prisma\/|@secretlint\/|@types\/(?!node$|react)|eslint|prettier|(dpdm|fast-check|globals|gpt-tokenizer|prisma|selfsigned|typescript-eslint|vitest)$)/;
/** npm unpacks on one core, so a second npm takes these, which are half of the work. */
const LARGE = ["next", "lucide-react", "typescript"];
/** Next's optional image library. The console has no images to optimise. */
const UNUSED = /^(sharp$|@img\/)/;

const modules = join(root, "node_modules");
const readJson = (name) => JSON.parse(readFileSync(join(root, name), "utf8"));

/** With each tarball's usual address, npm need not read the list of all its package's versions. */
function lockFor(registry) {
  const lock = readJson("package-lock.json");
  for (const [path, entry] of Object.entries(lock.packages).filter(([one]) => one)) {
    const name = entry.name ?? path.split("node_modules/").at(-1);
    if (registry) entry.resolved = `${registry.replace(/\/$/, "")}/${name}/-/${basename(name)}-${entry.version}.tgz`;
    if (UNUSED.test(name) && entry.optional) entry.os = ["none"];
  }
  return JSON.stringify(lock);
}

async function installPart(cwd, dependencies, registry, onOutput) {
  mkdirSync(cwd, { recursive: true });
  copyFileSync(join(root, ".npmrc"), join(cwd, ".npmrc"));
  writeFileSync(join(cwd, "package.json"), JSON.stringify({ dependencies: Object.fromEntries(dependencies) }));
  writeFileSync(join(cwd, "package-lock.json"), lockFor(registry));
  const flags = ["--ignore-scripts", "--omit=peer", "--loglevel=http", "--prefix=."];
  // A registry may keep its tarballs elsewhere.
  await runQuietly("npm", [...NPM_CI, ...flags], { cwd, onOutput }).catch((error) =>
    registry ? installPart(cwd, dependencies, undefined, onOutput) : Promise.reject(error),
  );
}

/** Both parts follow one lockfile, so a package that both have is the same. */
function moveInto(target, source) {
  for (const name of readdirSync(source).filter((one) => one !== ".package-lock.json")) {
    const [from, to] = [join(source, name), join(target, name)];
    mkdirSync(dirname(to), { recursive: true });
    if (!existsSync(to)) renameSync(from, to);
    else if (name.startsWith("@") || name === ".bin") moveInto(to, from);
  }
}

async function installNeeded(report) {
  const { dependencies, devDependencies } = readJson("package.json");
  const needed = [
    ...Object.entries(dependencies),
    ...Object.entries(devDependencies).filter(([name]) => !NOT_FOR_BUILDING.test(name)),
  ];
  const parts = [true, false].map((isLarge) => needed.filter(([name]) => LARGE.includes(name) === isLarge));
  const registry = /^https?:\S+/m.exec(await runQuietly("npm", ["config", "get", "registry"]).catch(() => ""))?.[0];
  const staging = join(modules, ".staging");
  let fetched = 0;
  const count = (output) => (fetched += output.match(/fetch GET 200/g)?.length ?? 0) && report(`${fetched} fetched`);
  rmSync(modules, { recursive: true, force: true });
  await Promise.all(parts.map((part, at) => installPart(join(staging, `${at}`), part, registry, count)));
  for (const at of parts.keys()) moveInto(modules, join(staging, `${at}`, "node_modules"));
  rmSync(staging, { recursive: true });
}

/** The step to take, if any. A checkout that has the tools for testing keeps them. */
export function pendingInstall() {
  const isWhole = hasAllPackages();
  const pending = pendingOnLock(root, isWhole ? ".stamp" : ".start-stamp");
  const install = isWhole ? () => runQuietly("npm", [...NPM_CI, "--ignore-scripts"]) : installNeeded;
  return pending && ((report) => install(report).then(pending));
}
