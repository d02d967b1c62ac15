import { mkdir, rename, writeFile } from "node:fs/promises";
import { dirname } from "node:path";

/** Only its owner can read it. It is replaced all at once, since another process may be reading it. */
export async function writePrivateJson(path: string, value: unknown): Promise<void> {
  const draft = `${path}.${process.pid}`;
  await mkdir(dirname(path), { recursive: true, mode: 0o700 });
  await writeFile(draft, JSON.stringify(value), { mode: 0o600 });
  await rename(draft, path);
}
