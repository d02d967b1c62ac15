// The packages that run a local model. They are fetched when one is turned on, so that nobody else installs them.
import { createHash } from "node:crypto";
import { once } from "node:events";
import { createReadStream, existsSync } from "node:fs";
import { mkdir, mkdtemp, readdir, rename, rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import { text } from "node:stream/consumers";
import spawn from "cross-spawn";
import { extract } from "tar";
import PACKAGES from "./runtime-packages.json" with { type: "json" };

const OTHER_SYSTEMS = new RegExp(`^package/bin/[^/]+/(?!${process.platform}/${process.arch}/)`);

/** npm knows the company's registry, its credentials and its proxy. */
async function download(spec: string, cwd: string): Promise<string> {
  const npm = spawn("npm", ["pack", spec, "--ignore-scripts", "--loglevel=error"], {
    cwd,
    stdio: ["ignore", "ignore", "pipe"],
  });
  const stop = (): void => void npm.kill();
  process.once("exit", stop);
  const [said, [code]] = await Promise.all([text(npm.stderr!), once(npm, "close") as Promise<[number]>]).finally(() =>
    process.off("exit", stop),
  );
  if (code !== 0) throw new Error(`npm could not fetch ${spec}. ${said.trim().split("\n").slice(0, 3).join(" ")}`);
  return join(cwd, (await readdir(cwd))[0]!);
}

/** Gives the folder that has them in its `node_modules`. */
export async function installRuntime(root: string): Promise<string> {
  const folder = join(root, `runtime-${PACKAGES.map(({ version }) => version).join("-")}`);
  for (const { name, version, integrity } of PACKAGES) {
    const target = join(folder, "node_modules", name);
    if (existsSync(target)) continue;
    await mkdir(dirname(target), { recursive: true });
    const scratch = await mkdtemp(join(folder, "partial-"));
    try {
      const [file, hash] = [await download(`${name}@${version}`, scratch), createHash("sha512")];
      for await (const chunk of createReadStream(file)) hash.update(chunk as Buffer);
      if (`sha512-${hash.digest("base64")}` !== integrity)
        throw new Error(`The registry's ${name}@${version} is not the expected one.`);
      await extract({ file, cwd: scratch, preserveOwner: false, filter: (path) => !OTHER_SYSTEMS.test(path) });
      await rename(join(scratch, "package"), target);
    } finally {
      await rm(scratch, { recursive: true, force: true });
    }
  }
  return folder;
}
