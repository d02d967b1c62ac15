// The forms in which a user gets the package, each made from the working tree.
import { execFile } from "node:child_process";
import { cpSync, existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { ROOT, temporaryDirectory } from "../support/fleet.mjs";

/** As in a user's shell, without what `npm run` says about this project. */
export function shellEnvironment() {
  const ofThisRun = /^(npm_(?!config_)|npm_config_(local_)?prefix$|NEXT_|CHECKPOINT_|INIT_CWD$)/;
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !ofThisRun.test(name)));
  env.PATH = env.PATH.replace(/[^:]*node_modules\/\.bin:/g, "");
  // Nothing may need Prisma's engine, so any attempt to download it must fail.
  env.PRISMA_ENGINES_MIRROR = "http://127.0.0.1:9";
  return env;
}

export async function runIn(cwd, command, ...args) {
  return (await promisify(execFile)(command, args, { cwd, env: shellEnvironment() })).stdout;
}

export async function packTarball() {
  const directory = temporaryDirectory();
  await runIn(ROOT, "npm", "pack", "--silent", "--pack-destination", directory);
  return join(directory, readdirSync(directory)[0]);
}

/** What a clone would have, with the changes that are not committed yet. */
export async function copyCheckout(directory = temporaryDirectory()) {
  const files = await runIn(ROOT, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard");
  for (const file of files.split("\0"))
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(directory, file));
  return directory;
}

export async function gitUrl() {
  const directory = await copyCheckout();
  const git = (...args) =>
    runIn(directory, "git", "-c", "user.name=test", "-c", "user.email=test@example.com", ...args);
  await git("init", "--quiet");
  await git("add", "--all");
  await git("commit", "--quiet", "--no-gpg-sign", "--message", "The working tree");
  return `git+${pathToFileURL(directory)}`;
}
