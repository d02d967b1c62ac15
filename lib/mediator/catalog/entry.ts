import type { ArgumentRules } from "@/lib/argument-rules/argument-rules";
import type { Server } from "@/lib/inventory/records";
import type { Catalog, Lists } from "@/lib/protocol/catalog";
import type { JsonObject } from "@/lib/protocol/json";

export type EntryKind = "tool" | "prompt";

/** One of a route's servers, with what it lists to the caller. */
export interface Source {
  server: Server;
  catalog: Catalog | undefined;
  lists: Lists;
}

/** A tool or prompt as a route offers it. */
export interface Entry {
  kind: EntryKind;
  server: Server;
  ownName: string;
  name: string;
  definition: JsonObject;
  /** As its server lists it. */
  ownDefinition: JsonObject;
  argumentRules: ArgumentRules | undefined;
  /** Off by the route's rule. A disabled server's entries are not listed either. */
  enabled: boolean;
  /** It waits for review, so it is neither listed nor found. */
  isWithheld: boolean;
  scopes: string[] | undefined;
  needsApproval: boolean;
}
