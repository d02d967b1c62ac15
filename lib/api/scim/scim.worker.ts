// Reads, patches, filters and writes SCIM's documents. The library takes a third of a millisecond for each member of a group.
import SCIMMY from "scimmy";
import { messageOf } from "@/lib/contracts/problem";
import { isObject, objectOf, type JsonObject } from "@/lib/protocol/json";
import { serveJobs } from "@/lib/workers/jobs";
import { matcherFor } from "./filters";
import { isOfMembers, patchMembers } from "./members";
import { badRequest, MOST_RESULTS, ScimError, type Kind, type Presentation, type ScimFault } from "./messages";
import { mendOperations, mendResource, NOT_KEPT } from "./quirks";

const { Resources, Schemas, Messages, Types, Config } = SCIMMY;
const SCHEMAS = { Users: Schemas.User, Groups: Schemas.Group };
const RESOURCES = { Users: Resources.User, Groups: Resources.Group };

for (const name of NOT_KEPT) Schemas.User.definition.truncate(name);
Schemas.EnterpriseUser.definition.truncate("manager");
// Providers have types of address of their own.
(Schemas.User.definition.attribute("emails.type") as { config: { canonicalValues: unknown } }).config.canonicalValues =
  false;
Resources.declare(Resources.User.extend(Schemas.EnterpriseUser, false));
Resources.declare(Resources.Group);
Config.set({
  patch: true,
  filter: MOST_RESULTS,
  authenticationSchemes: [
    { type: "oauthbearertoken", name: "API token", description: "An API token whose role is scim." },
  ],
});

export type Answer<Value> = { value: Value } | { fault: ScimFault };

const asJson = (value: object): JsonObject => JSON.parse(JSON.stringify(value)) as JsonObject;

async function answer<Value>(work: () => Value | Promise<Value>): Promise<Answer<Value>> {
  try {
    return { value: JSON.parse(JSON.stringify(await work())) as Value };
  } catch (error) {
    if (error instanceof ScimError) return { fault: error.fault };
    const { status = 400, scimType = "invalidValue" } = error instanceof Types.Error ? error : {};
    return { fault: { status, scimType: scimType ?? undefined, detail: messageOf(error) } };
  }
}

function presenter(kind: Kind, { baseUrl, ...wanted }: Presentation): (resource: JsonObject) => JsonObject {
  const given = Object.fromEntries(Object.entries(wanted).filter(([, value]) => value));
  const { attributes } = new RESOURCES[kind](undefined, given);
  // The library leaves `schemas` out when attributes are chosen, and `members` when there are none.
  const empty = kind === "Groups" && !attributes && { members: [] };
  return (resource) => {
    const shown = new SCHEMAS[kind](resource, "out", `${baseUrl}/${kind}`, attributes);
    return { schemas: [SCHEMAS[kind].id], ...empty, ...asJson(shown) };
  };
}

async function apply(kind: Kind, resource: JsonObject, operations: unknown[]): Promise<JsonObject> {
  const before = new SCHEMAS[kind](resource);
  if (operations.length === 0) return asJson(before);
  const request = { schemas: [Messages.PatchOp.id], Operations: operations };
  const patching = new Messages.PatchOp(request as ConstructorParameters<typeof Messages.PatchOp>[0]);
  return asJson((await patching.apply(before)) ?? before);
}

async function patch(kind: Kind, resource: JsonObject, body: JsonObject): Promise<JsonObject> {
  const given = Object.entries(body).find(([name]) => /^operations$/i.test(name))?.[1];
  if (!Array.isArray(given) || given.length === 0) throw badRequest("invalidSyntax", "Give a list of Operations.");
  const operations = mendOperations(given, resource);
  if (kind === "Users") return apply(kind, resource, operations);
  const { members, ...rest } = resource;
  const patched = await apply(
    kind,
    rest,
    operations.filter((one) => !isOfMembers(one)),
  );
  return { ...patched, members: patchMembers(members, operations.filter(isOfMembers)) };
}

function describe(
  what: "ServiceProviderConfig" | "ResourceTypes" | "Schemas",
  id: string | undefined,
  baseUrl: string,
): Promise<unknown> {
  const Resource = {
    ServiceProviderConfig: Resources.ServiceProviderConfig,
    ResourceTypes: Resources.ResourceType,
    Schemas: Resources.Schema,
  }[what];
  Resource.basepath(baseUrl);
  return (id ? new Resource(id) : new Resource()).read();
}

export default serveJobs({
  /** The resource that a POST or a PUT stands for. */
  read: (kind: Kind, body: unknown) =>
    answer(() => {
      if (!isObject(body)) throw badRequest("invalidSyntax", "The body must be an object.");
      return asJson(new SCHEMAS[kind](mendResource(body)));
    }),
  patch: (kind: Kind, resource: string, body: unknown) =>
    answer(() => patch(kind, JSON.parse(resource) as JsonObject, objectOf(body))),
  /** The places of those that match. */
  filter: (resources: string[], filter: string) =>
    answer(() => {
      const matches = matcherFor(filter);
      return resources.flatMap((one, at) => (matches(JSON.parse(one) as JsonObject) ? at : []));
    }),
  present: (kind: Kind, resources: string[], presentation: Presentation) =>
    answer(() => {
      const present = presenter(kind, presentation);
      return resources.map((one) => JSON.stringify(present(JSON.parse(one) as JsonObject)));
    }),
  describe: (...args: Parameters<typeof describe>) => answer(() => describe(...args)),
});
