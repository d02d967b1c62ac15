// A server's earlier settings, kept at each edit so that any of them can be restored.
import { isDeepStrictEqual } from "node:util";
import { LIMITS } from "@/lib/contracts/limits";
import { notFound } from "@/lib/contracts/problem";
import { newSortedId } from "@/lib/store/tokens";
import type { Server, ServerSettings } from "./records";
import { SERVER_DEFAULTS } from "./server-settings";
import type { Writer } from "./writer";

/** A rename or a switch is no version: restoring must not move a server's URL or turn it on. */
export type VersionedSettings = Omit<ServerSettings, "name" | "enabled">;

export interface ServerVersion {
  id: string;
  savedAt: Date;
  replacedAt: Date;
  settings: VersionedSettings;
}

type Reader = Pick<Writer, "database" | "vault">;

const UNVERSIONED = new Set(["id", "name", "enabled", "createdAt", "updatedAt"]);

function versionedOf(server: ServerSettings): VersionedSettings {
  return Object.fromEntries(Object.entries(server).filter(([field]) => !UNVERSIONED.has(field))) as VersionedSettings;
}

export async function keepVersion({ database, vault }: Writer, saved: Server, next: ServerSettings): Promise<void> {
  const settings = versionedOf(saved);
  if (isDeepStrictEqual(settings, versionedOf(next))) return;
  const [id, serverId] = [newSortedId(), saved.id];
  const content = vault.seal(JSON.stringify(settings), id);
  await database.serverVersion.create({
    data: { id, serverId, content, savedAt: saved.updatedAt, replacedAt: new Date() },
  });
  const surplus = await database.serverVersion.findFirst({
    where: { serverId },
    orderBy: { id: "desc" },
    skip: LIMITS.versionsPerServer,
    select: { id: true },
  });
  if (surplus) await database.serverVersion.deleteMany({ where: { serverId, id: { lte: surplus.id } } });
}

/** Newest first. */
export async function listVersions(
  { database, vault }: Reader,
  serverId: string,
  id?: string,
): Promise<ServerVersion[]> {
  const rows = await database.serverVersion.findMany({ where: { serverId, id }, orderBy: { id: "desc" } });
  return rows.map(({ id, savedAt, replacedAt, content }) => {
    const saved = JSON.parse(vault.unseal(content, id)) as ServerSettings;
    // A setting that a later release adds has its default.
    return { id, savedAt, replacedAt, settings: versionedOf({ ...SERVER_DEFAULTS, ...saved }) };
  });
}

export async function versionWithId(reader: Reader, serverId: string, id: string): Promise<ServerVersion> {
  const [version] = await listVersions(reader, serverId, id);
  if (!version) throw notFound("version", id);
  return version;
}
