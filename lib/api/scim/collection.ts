import type { JsonObject } from "@/lib/protocol/json";

/** What a change is recorded as in the audit trail. */
export interface Changed {
  id: string;
  target: string;
  details: JsonObject;
}

/** Users or groups, as SCIM's resources. */
export interface Collection {
  /** The attribute that providers look one up by. */
  readonly nameAttribute: string;
  /** Oldest first. With a name, only one that may have it. */
  ids(name?: string): Promise<string[]>;
  /** Unknown ids are left out. */
  load(ids: string[], withMembers: boolean): Promise<JsonObject[]>;
  create(resource: JsonObject): Promise<Changed>;
  /** Only what differs is written, so that two requests at once do not undo each other. */
  update(before: JsonObject, after: JsonObject): Promise<Changed>;
  remove(id: string): Promise<Changed>;
}

export function oldestFirst(records: Iterable<{ id: string; createdAt: Date }>): string[] {
  return [...records]
    .sort((a, b) => a.createdAt.getTime() - b.createdAt.getTime() || (a.id < b.id ? -1 : 1))
    .map(({ id }) => id);
}
