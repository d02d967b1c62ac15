import { existsSync, rmSync } from "node:fs";
import { link, mkdtemp, open, rename } from "node:fs/promises";
import { dirname, join } from "node:path";

export const SCRATCH_PREFIX = ".mcp-fleet-partial-";

/** Gives `work` a private directory in `parent`, from which a file can be moved into place in one step. */
export async function withScratch<Result>(parent: string, work: (scratch: string) => Promise<Result>): Promise<Result> {
  const scratch = await mkdtemp(join(parent, SCRATCH_PREFIX));
  const remove = (): void => rmSync(scratch, { recursive: true, force: true });
  process.once("exit", remove);
  try {
    return await work(scratch);
  } finally {
    process.off("exit", remove);
    remove();
  }
}

async function sync(path: string, flags: string): Promise<void> {
  const handle = await open(path, flags);
  await handle.sync().finally(() => handle.close());
}

/** Makes a finished file appear whole under its name, also across a power cut. */
export async function publish(finished: string, target: string, { replace = false } = {}): Promise<void> {
  await sync(finished, "r+");
  if (replace) await rename(finished, target);
  else {
    // Unlike a rename, a link fails if the name is taken. Some file systems have no links.
    await link(finished, target).catch((error: unknown) => {
      if (existsSync(target)) throw new Error(`${target} already exists.`, { cause: error });
      return rename(finished, target);
    });
  }
  // Windows cannot sync a directory.
  await sync(dirname(target), "r").catch(() => undefined);
}
