import SCIMMY from "scimmy";
import { isObject, type JsonObject } from "@/lib/protocol/json";
import { badRequest } from "./messages";

const CASE_EXACT = /^(id|externalId|meta)$/i;
/** The library knows no escapes, so these stand in for them while it reads. */
const [QUOTE, BACKSLASH] = ["\uFDD0", "\uFDD1"];

/** The library compares exactly, but the standard has names and addresses match in any case. */
function folded(value: unknown, change: (text: string) => string, isExact = false): unknown {
  if (typeof value === "string") return isExact ? change(value) : change(value).toLowerCase();
  if (Array.isArray(value)) return value.map((item) => folded(item, change, isExact));
  if (!isObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([name, one]) => [name, folded(one, change, isExact || CASE_EXACT.test(name))]),
  );
}

function parse(text: string): Array<InstanceType<typeof SCIMMY.Types.Filter>> {
  try {
    const branches = [
      ...new SCIMMY.Types.Filter(text.replace(/\\(["\\])/g, (_all, one) => (one === '"' ? QUOTE : BACKSLASH))),
    ];
    const restore = (one: string): string => one.replaceAll(QUOTE, '"').replaceAll(BACKSLASH, "\\");
    return branches.map((branch) => new SCIMMY.Types.Filter(folded(branch, restore)));
  } catch {
    throw badRequest("invalidFilter", 'The filter cannot be read. One that can is: userName eq "ada@example.com"');
  }
}

export function matcherFor(text: string): (resource: JsonObject) => boolean {
  const branches = parse(text);
  return (resource) =>
    branches.some((filter) => {
      try {
        return filter.match([folded(resource, String)]).length > 0;
      } catch {
        // The library throws where a resource lacks the parent of an attribute.
        return false;
      }
    });
}
