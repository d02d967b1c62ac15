import { join } from "node:path";
import { installOnce, PROGRAMS, requirePrograms, run } from "../support/installing.mjs";

export const neededBy = ["libraries", "servers", "sandboxed-servers", "uvx-server"];

export async function install() {
  requirePrograms({ python3: "python3-venv", git: "git", bwrap: "bubblewrap" });
  const [libraries, gitServer] = ["requirements.txt", "git-server-requirements.txt"].map((file) =>
    join(PROGRAMS, "python", file),
  );
  await installOnce("python", [libraries, gitServer], async (cwd) => {
    await run("python3", ["-m", "venv", cwd]);
    const pip = (...args) => run(join(cwd, "bin/python"), ["-m", "pip", ...args, "--no-deps"], { cwd });
    await pip("install", "--requirement", libraries);
    // uvx installs these itself, from an index on loopback.
    await pip("download", "--requirement", gitServer, "--only-binary=:all:", "--dest=wheels");
  });
}
