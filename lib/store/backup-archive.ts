// A backup is a gzipped tar file: a manifest, and the files whose checksums it gives.
import { createHash } from "node:crypto";
import { createReadStream, existsSync } from "node:fs";
import { chmod, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { create, extract } from "tar";
import { z } from "zod";
import { messageOf } from "@/lib/contracts/problem";
import { GATEWAY_INFO } from "@/lib/protocol/identity";

const MANIFEST_FILE = "mcp-fleet-backup.json";
const MANIFEST_BYTES = 65_536;
const FORMAT = 1;

const manifest = z.object({
  format: z.literal(FORMAT),
  version: z.string(),
  createdAt: z.iso.datetime(),
  sha256: z.record(z.string(), z.string()),
});
export type Manifest = z.output<typeof manifest>;

async function sha256Of(file: string): Promise<string> {
  const hash = createHash("sha256");
  await pipeline(createReadStream(file), hash);
  return hash.digest("hex");
}

/** Packs files of `directory`, and gives the path of the archive, which is made there too. */
export async function pack(directory: string, names: string[]): Promise<string> {
  const sha256: Manifest["sha256"] = {};
  for (const name of names) sha256[name] = await sha256Of(join(directory, name));
  const content: Manifest = {
    format: FORMAT,
    version: GATEWAY_INFO.version,
    createdAt: new Date().toISOString(),
    sha256,
  };
  await writeFile(join(directory, MANIFEST_FILE), `${JSON.stringify(content, null, 2)}\n`);
  const [entries, file] = [[MANIFEST_FILE, ...names], join(directory, "archive")];
  for (const name of entries) await chmod(join(directory, name), 0o600);
  await create({ file, cwd: directory, mode: 0o600, gzip: { level: 1 }, portable: true, strict: true }, entries);
  return file;
}

function parseManifest(text: string): Manifest {
  const damaged = new Error("It is damaged: its manifest cannot be read.");
  let content: unknown;
  try {
    content = JSON.parse(text);
  } catch {
    throw damaged;
  }
  if (z.object({ format: z.number().gt(FORMAT) }).safeParse(content).success)
    throw new Error("It is from a newer release. Upgrade MCP Fleet.");
  const { data } = manifest.safeParse(content);
  if (!data) throw damaged;
  return data;
}

/** Unpacks into an empty directory, and checks each file. Takes nothing but plain files of the known names. */
export async function unpack(file: string, directory: string, knownNames: string[]): Promise<Manifest> {
  let isOurs = false;
  try {
    extract({
      file,
      cwd: directory,
      // So that nothing is still being written when a failure is cleaned up.
      sync: true,
      strict: true,
      preserveOwner: false,
      // A log of repetitive payloads packs far better than the default allows.
      maxDecompressionRatio: Infinity,
      filter(name, entry) {
        if (!("type" in entry) || entry.type !== "File") return false;
        if (name !== MANIFEST_FILE) return isOurs && knownNames.includes(name);
        return (isOurs = entry.size <= MANIFEST_BYTES);
      },
    });
  } catch (error) {
    if (error instanceof Error && "syscall" in error) throw error;
    const isGzip = error instanceof Error && error.name === "ZlibError";
    if (isOurs || isGzip) throw new Error(`It is damaged or cut short (${messageOf(error)}).`);
  }
  if (!isOurs) throw new Error("It is not a backup of MCP Fleet.");

  const found = parseManifest(await readFile(join(directory, MANIFEST_FILE), "utf8"));
  for (const name of knownNames) {
    const path = join(directory, name);
    const actual = existsSync(path) ? await chmod(path, 0o600).then(() => sha256Of(path)) : undefined;
    if (actual !== found.sha256[name]) throw new Error(`It is damaged: ${name} does not match its checksum.`);
  }
  return found;
}
