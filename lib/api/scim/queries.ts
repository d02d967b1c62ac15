import { notFound } from "@/lib/contracts/problem";
import type { JsonObject } from "@/lib/protocol/json";
import { mapInSlices } from "@/lib/workers/slices";
import type { Collection } from "./collection";
import { documents, valueOf } from "./documents";
import { badRequest, MOST_RESULTS, type Kind, type Presentation } from "./messages";

const LIST_RESPONSE = "urn:ietf:params:scim:api:messages:2.0:ListResponse";

const asTexts = (resources: JsonObject[]): Promise<string[]> => mapInSlices(resources, (one) => JSON.stringify(one));

function numberIn(query: URLSearchParams, name: string, usual: number): number {
  const given = query.get(name) ?? String(usual);
  if (!/^-?\d+$/.test(given)) throw badRequest("invalidValue", `${name} must be a whole number.`);
  return Number(given);
}

async function matchingIds(collection: Collection, filter: string): Promise<string[]> {
  // A provider looks each one up before it creates it, which must not cost a pass over all.
  const name = new RegExp(`^${collection.nameAttribute} eq "([^"\\\\\\0]*)"$`, "i").exec(filter.trim())?.[1];
  const resources = await collection.load(await collection.ids(name), /members/i.test(filter));
  const places = await valueOf(documents.run("filter", await asTexts(resources), filter));
  return places.map((at) => String(resources[at]!.id));
}

async function present(
  kind: Kind,
  collection: Collection,
  ids: string[],
  presentation: Presentation,
): Promise<string[]> {
  const resources = await collection.load(ids, !/members/i.test(presentation.excludedAttributes ?? ""));
  return valueOf(documents.run("present", kind, await asTexts(resources), presentation));
}

/** As JSON. */
export async function showOne(
  kind: Kind,
  collection: Collection,
  id: string,
  presentation: Presentation,
): Promise<string> {
  const [shown] = await present(kind, collection, [id], presentation);
  if (!shown) throw notFound("such resource as", id);
  return shown;
}

/** As JSON. */
export async function showList(
  kind: Kind,
  collection: Collection,
  query: URLSearchParams,
  presentation: Presentation,
): Promise<string> {
  const startIndex = Math.max(1, numberIn(query, "startIndex", 1));
  const count = Math.min(Math.max(0, numberIn(query, "count", 100)), MOST_RESULTS);
  const filter = query.get("filter");
  const ids = filter ? await matchingIds(collection, filter) : await collection.ids();
  const shown = await present(kind, collection, ids.slice(startIndex - 1, startIndex - 1 + count), presentation);
  const head = { schemas: [LIST_RESPONSE], totalResults: ids.length, startIndex, itemsPerPage: shown.length };
  return `${JSON.stringify(head).slice(0, -1)},"Resources":[${shown.join()}]}`;
}
