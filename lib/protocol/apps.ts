// What a tool's definition says about MCP Apps.
import { objectOf, stringOf, type JsonObject } from "./json";
import { metaOf } from "./revisions";

/** The resource with the tool's view, named in the current form or the earlier flat one. */
export function appUriOf(tool: JsonObject): string | undefined {
  return stringOf(objectOf(metaOf(tool).ui).resourceUri ?? metaOf(tool)["ui/resourceUri"]);
}

export function isVisibleTo(audience: "model" | "app", tool: JsonObject): boolean {
  const { visibility } = objectOf(metaOf(tool).ui);
  return !Array.isArray(visibility) || visibility.includes(audience);
}
