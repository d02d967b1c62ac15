import { isObject, objectOf, type JsonObject } from "@/lib/protocol/json";
import { SKILLS_EXTENSION } from "@/lib/protocol/revisions";
import type { Source } from "./entry";

function settingsOf({ server, catalog }: Source): unknown {
  return server.enabled && objectOf(catalog?.capabilities.extensions)[SKILLS_EXTENSION];
}

export function skillSources(sources: Source[]): Source[] {
  return sources.filter((source) => isObject(settingsOf(source)));
}

/** Directories are offered only if every server reads them, since a client cannot tell whose a skill is. */
export function skillCapabilities(sources: Source[]): JsonObject {
  const all = skillSources(sources);
  const directoryRead = all.every((source) => objectOf(settingsOf(source)).directoryRead === true);
  return all.length > 0 ? { extensions: { [SKILLS_EXTENSION]: directoryRead ? { directoryRead } : {} } } : {};
}
