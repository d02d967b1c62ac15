import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { runIn } from "./package-sources.mjs";

/** Installs Node 24 into a directory, from conda-forge where micromamba is at hand, or else with npm. Gives its `bin`. */
export async function installNode24(directory) {
  if (spawnSync("micromamba", ["--version"]).error) {
    await runIn(directory, "npm", "install", "--prefix", directory, `node-linux-${process.arch}@24`);
    return join(directory, `node_modules/node-linux-${process.arch}/bin`);
  }
  await runIn(
    directory,
    "micromamba",
    "create",
    "-y",
    "-q",
    "-p",
    join(directory, "env"),
    "-c",
    "conda-forge",
    "nodejs=24",
  );
  return join(directory, "env/bin");
}
