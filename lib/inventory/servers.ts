import { isDeepStrictEqual } from "node:util";
import { fieldProblem } from "@/lib/contracts/problem";
import type { ServerInput, ServerPatch } from "@/lib/contracts/server";
import { newId } from "@/lib/store/tokens";
import type { Writer } from "./writer";
import { isPlugin, personalFieldsOf, type Server, type ServerSettings } from "./records";
import { settleServer } from "./server-settings";
import { keepVersion, versionWithId } from "./server-versions";
import { followRename } from "./checks";

function refuseTakenName({ before }: Writer, name: string): void {
  if (before.serversByName.has(name))
    throw fieldProblem("name", `A server named "${name}" already exists.`, "conflict");
}

/** `id` is given for a server that was tried under it. */
export async function createServer(writer: Writer, input: ServerInput, id = newId()): Promise<string> {
  refuseTakenName(writer, input.name);
  const { target, ...settings } = settleServer(input.name, input);
  await writer.database.server.create({
    data: { id, ...settings, tags: settings.tags.join(" "), target: writer.vault.seal(JSON.stringify(target), id) },
  });
  return id;
}

export async function replaceSettings(writer: Writer, saved: Server, next: ServerSettings): Promise<void> {
  const { target, ...settings } = next;
  if (isDeepStrictEqual(saved, { ...saved, ...next })) return;
  await keepVersion(writer, saved, next);
  await writer.database.server.update({
    where: { id: saved.id },
    data: { ...settings, tags: settings.tags.join(" "), target: writer.vault.seal(JSON.stringify(target), saved.id) },
  });
  if (personalFieldsOf(saved.target) && !personalFieldsOf(target))
    await writer.database.personalValues.deleteMany({ where: { serverId: saved.id } });
}

export async function updateServer(writer: Writer, name: string, patch: ServerPatch): Promise<void> {
  const saved = writer.before.serverNamed(name);
  if (patch.name && patch.name !== name) refuseTakenName(writer, patch.name);
  await replaceSettings(writer, saved, settleServer(patch.name ?? name, patch, saved));
  if (patch.name && patch.name !== name) await followRename(writer, saved, patch.name);
}

export async function restoreServer(writer: Writer, name: string, versionId: string): Promise<void> {
  const saved = writer.before.serverNamed(name);
  const { settings } = await versionWithId(writer, saved.id, versionId);
  // Which file a plugin is loaded from is for --plugin alone to say.
  const { type, target } = isPlugin(saved.target) || isPlugin(settings.target) ? saved : settings;
  await replaceSettings(writer, saved, { ...settings, type, target, name, enabled: saved.enabled });
}

/** Also takes the server off its routes. */
export async function deleteServer({ database, before }: Writer, name: string): Promise<void> {
  await database.server.delete({ where: { id: before.serverNamed(name).id } });
}
