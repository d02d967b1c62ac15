// A plugin's server is saved like any other, so that its routes and rules outlast a start without it.
import { isDeepStrictEqual } from "node:util";
import { freeName } from "@/lib/client-config/read-config";
import { newId } from "@/lib/store/tokens";
import { isPlugin } from "./records";
import type { Writer } from "./writer";
import { SERVER_DEFAULTS } from "./server-settings";

/** A plugin that did not load has no name of its own, and gets a stand-in unless its file has a server already. */
type Naming = { name: string; description: string; guards: boolean } | { standIn: string };

export async function registerPlugin({ database, vault, before }: Writer, file: string, naming: Naming): Promise<void> {
  const ofFile = [...before.servers.values()].filter(({ target }) => isPlugin(target) && target.plugin === file);
  if ("standIn" in naming && ofFile.length > 0) return;
  const { name, description } =
    "standIn" in naming
      ? {
          name: before.serversByName.has(naming.standIn)
            ? freeName(naming.standIn, (one) => before.serversByName.has(one))
            : naming.standIn,
          description: "",
        }
      : naming;
  const namesake = before.serversByName.get(name);
  if (namesake && namesake.type !== "plugin")
    throw new Error(`A server named "${name}" already exists. Rename one of the two.`);

  const id = namesake?.id ?? newId();
  const wanted = { plugin: file, ...("guards" in naming && naming.guards && { guards: true }) };
  const target = vault.seal(JSON.stringify(wanted), id);
  if (!namesake)
    await database.server.create({
      data: { id, ...SERVER_DEFAULTS, tags: "", name, description, type: "plugin", target },
    });
  else if (!isDeepStrictEqual(namesake.target, wanted) || (description && description !== namesake.description))
    await database.server.update({ where: { id }, data: { target, description: description || undefined } });
  const outdated = ofFile.filter((server) => server.id !== id && before.routesWith(server).length === 0);
  await database.server.deleteMany({ where: { id: { in: outdated.map((server) => server.id) } } });
}
