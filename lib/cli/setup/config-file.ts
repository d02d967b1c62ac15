// Reads, backs up and replaces a client's config.
import { isUtf8 } from "node:buffer";
import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";

const BACKUP = /^\.mcp-fleet-\d{8}T\d{9}\.bak$/;

export function readText(path: string): string | undefined {
  if (!fs.lstatSync(path, { throwIfNoEntry: false })) return undefined;
  const bytes = fs.readFileSync(path);
  if (!isUtf8(bytes) || bytes.includes(0)) throw new Error("It is not UTF-8.");
  return bytes.toString();
}

/** Gives the copy's path. Only its owner can read it, since a config holds secrets. */
export function backUp(path: string, text: string): string {
  const backup = `${path}.mcp-fleet-${new Date().toISOString().replace(/[-:.Z]/g, "")}.bak`;
  fs.writeFileSync(backup, text, { mode: 0o600, flag: "wx" });
  return backup;
}

/** Oldest first. */
export function backupsOf(path: string): string[] {
  const [folder, own] = [dirname(path), basename(path)];
  const names = fs.readdirSync(folder).filter((name) => name.startsWith(own) && BACKUP.test(name.slice(own.length)));
  return names.sort().map((name) => join(folder, name));
}

export function refuseReadOnly(path: string): void {
  if ((fs.statSync(path).mode & 0o200) === 0) throw new Error("It is read-only.");
}

/** All at once, since a running client may read it at any time. A link, its mode and its owner stay. */
export function replaceText(path: string, text: string): void {
  const old = fs.statSync(path, { throwIfNoEntry: false });
  const target = old ? fs.realpathSync(path) : path;
  const draft = `${target}.${process.pid}.tmp`;
  fs.mkdirSync(dirname(target), { recursive: true });
  try {
    fs.writeFileSync(draft, text, { mode: 0o600, flush: true });
    if (old) fs.chmodSync(draft, old.mode);
    if (old && process.getuid?.() === 0) fs.chownSync(draft, old.uid, old.gid);
    fs.renameSync(draft, target);
  } finally {
    fs.rmSync(draft, { force: true });
  }
}
