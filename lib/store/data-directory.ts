import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { chmod, mkdir, open, readFile, realpath, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { messageOf } from "@/lib/contracts/problem";

export const DATABASE_FILE = "fleet.db";

export interface DataDirectory {
  path: string;
  databaseFile: string;
  secret: string;
}

async function loadSecret(file: string, databaseFile: string): Promise<string> {
  if (existsSync(file)) return (await readFile(file, "utf8")).trim();
  if (existsSync(databaseFile)) {
    throw new Error("it has a database but no secret file. Restore that file, or set FLEET_SECRET as it was before.");
  }
  const secret = randomBytes(32).toString("base64url");
  await writeFile(file, `${secret}\n`, { mode: 0o600, flag: "wx", flush: true });
  return secret;
}

export async function openDataDirectory(directory: string, givenSecret: string | undefined): Promise<DataDirectory> {
  try {
    await mkdir(directory, { recursive: true, mode: 0o700 });
    // A mounted volume may belong to another user; the files in it are private all the same.
    await chmod(directory, 0o700).catch(() => undefined);
    const path = await realpath(directory);
    const databaseFile = join(path, DATABASE_FILE);
    const secret = givenSecret ?? (await loadSecret(join(path, "secret"), databaseFile));
    await (await open(databaseFile, "a", 0o600)).close();
    return { path, databaseFile, secret };
  } catch (error) {
    throw new Error(`Cannot use the data directory ${directory}: ${messageOf(error)}`);
  }
}
