import { isDeepStrictEqual } from "node:util";
import { fieldProblem } from "@/lib/contracts/problem";
import type { ServerInput, ServerPatch } from "@/lib/contracts/server";
import { newId } from "@/lib/store/tokens";
import type { Writer } from "./writer";
import { personalFieldsOf } from "./records";
import { settleServer } from "./server-settings";

function refuseTakenName({ before }: Writer, name: string): void {
  if (before.serversByName.has(name))
    throw fieldProblem("name", `A server named "${name}" already exists.`, "conflict");
}

export async function createServer(writer: Writer, input: ServerInput): Promise<string> {
  refuseTakenName(writer, input.name);
  const id = newId();
  const { target, ...settings } = settleServer(input.name, input);
  await writer.database.server.create({
    data: { id, ...settings, tags: settings.tags.join(" "), target: writer.vault.seal(JSON.stringify(target), id) },
  });
  return id;
}

export async function updateServer(writer: Writer, name: string, patch: ServerPatch): Promise<void> {
  const saved = writer.before.serverNamed(name);
  if (patch.name && patch.name !== name) refuseTakenName(writer, patch.name);
  const { target, ...settings } = settleServer(patch.name ?? name, patch, saved);
  if (isDeepStrictEqual(saved, { ...saved, ...settings, target })) return;
  await writer.database.server.update({
    where: { id: saved.id },
    data: { ...settings, tags: settings.tags.join(" "), target: writer.vault.seal(JSON.stringify(target), saved.id) },
  });
  if (personalFieldsOf(saved.target) && !personalFieldsOf(target))
    await writer.database.personalValues.deleteMany({ where: { serverId: saved.id } });
}

/** Also takes the server off its routes. */
export async function deleteServer({ database, before }: Writer, name: string): Promise<void> {
  await database.server.delete({ where: { id: before.serverNamed(name).id } });
}
