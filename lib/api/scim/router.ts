// /scim/v2, through which a company's provider keeps users and groups up to date.
import { unescape } from "node:querystring";
import type { Actor } from "@/lib/access/actor";
import { STRANGER } from "@/lib/activity/audit-trail";
import { ADDRESS_HEADER } from "@/lib/contracts/headers";
import { isProblem, notFound, Problem, PROBLEM_STATUS } from "@/lib/contracts/problem";
import { Unwritable } from "@/lib/store/write-health";
import type { Fleet } from "../fleet";
import { readJson } from "../read-body";
import type { Changed, Collection } from "./collection";
import { documents, valueOf } from "./documents";
import { scimGroups } from "./groups";
import { ScimError, type Kind, type Presentation, type ScimFault } from "./messages";
import { showList, showOne } from "./queries";
import { scimUsers } from "./users";

const PATH = /^\/scim\/v2\/(Users|Groups|ServiceProviderConfig|ResourceTypes|Schemas)(?:\/([^/]+))?\/?$/;
const VERBS: Record<string, string | undefined> = { POST: "create", PUT: "update", PATCH: "update", DELETE: "delete" };

function respond(status: number, json: string, headers?: Record<string, string>): Response {
  return new Response(json, {
    status,
    headers: { "content-type": "application/scim+json", "cache-control": "no-store", ...headers },
  });
}

function faultOf({ logger }: Fleet, error: unknown): ScimFault {
  if (error instanceof ScimError) return error.fault;
  if (error instanceof Unwritable) return { status: 503, detail: error.message };
  if (!isProblem(error)) {
    logger.error({ err: error }, "A SCIM request failed unexpectedly");
    return { status: 500, detail: "MCP Fleet could not do this; its log has the cause." };
  }
  const isTaken = error.code === "conflict" && !error.message.includes("last admin");
  const scimType = isTaken ? "uniqueness" : error.code === "invalid_input" ? "invalidSyntax" : undefined;
  return { status: PROBLEM_STATUS[error.code], scimType, detail: error.message };
}

function admit(actor: Actor | undefined): void {
  if (!actor) throw new Problem("unauthorized", "Send an API token whose role is scim as a bearer token.");
  if (actor.role !== "scim") throw new Problem("forbidden", "This needs an API token whose role is scim.");
}

async function change(
  kind: Kind,
  collection: Collection,
  id: string | undefined,
  method: string,
  body: unknown,
): Promise<Changed> {
  if (!id) return collection.create(await valueOf(documents.run("read", kind, body)));
  if (method === "DELETE") return collection.remove(id);
  const [before] = await collection.load([id], true);
  if (!before) throw notFound("such resource as", id);
  const after =
    method === "PUT" ? documents.run("read", kind, body) : documents.run("patch", kind, JSON.stringify(before), body);
  return collection.update(before, await valueOf(after));
}

export async function answerScim(
  fleet: Fleet,
  request: Request,
  advertise: (origin: string) => string,
): Promise<Response> {
  const { method, headers } = request;
  const { origin, pathname, searchParams: query } = new URL(request.url);
  const [, kind, segment] = PATH.exec(pathname) ?? [];
  const id = segment && unescape(segment);
  const identify = (): Actor | undefined =>
    fleet.accounts.actorByToken(headers.get("authorization")?.replace(/^bearer +/i, "") ?? "");
  const actor = identify();
  const action = VERBS[method] && { Users: "user", Groups: "group" }[kind ?? ""]?.concat(`.${VERBS[method]}`);
  const entry = {
    actor: actor?.caller ?? STRANGER,
    address: headers.get(ADDRESS_HEADER) ?? undefined,
    action: action ?? "",
  };
  try {
    admit(actor);
    if (!kind) throw new Problem("not_found", "There is no such path. /scim/v2/ResourceTypes lists them.");
    const presentation: Presentation = {
      baseUrl: `${advertise(origin)}/scim/v2`,
      attributes: query.get("attributes") ?? undefined,
      excludedAttributes: query.get("excludedAttributes") ?? undefined,
    };
    if (method !== "GET" && (!action || Boolean(id) === (method === "POST")))
      throw new Problem("method_not_allowed", `${method} is not allowed here.`);
    if (kind !== "Users" && kind !== "Groups")
      return respond(
        200,
        JSON.stringify(await valueOf(documents.run("describe", kind as "Schemas", id, presentation.baseUrl))),
      );

    const collection = (kind === "Users" ? scimUsers : scimGroups)(fleet);
    if (method === "GET")
      return respond(
        200,
        await (id ? showOne(kind, collection, id, presentation) : showList(kind, collection, query, presentation)),
      );
    const body = await readJson(request);
    // A fault in these must show before anything has changed.
    const isWanted = presentation.attributes ?? presentation.excludedAttributes;
    if (isWanted) await valueOf(documents.run("present", kind, [], presentation));
    // A slow upload must not carry a token past its revocation.
    admit(identify());
    const changed = await change(kind, collection, id, method, body);
    await fleet.audit.record({
      ...entry,
      target: changed.target,
      details: { id: changed.id, via: "scim", ...changed.details },
    });
    await fleet.peers.settle();
    // A group's members may be thousands, and no provider reads them back from a PATCH.
    if (method === "DELETE" || (method === "PATCH" && kind === "Groups" && !isWanted))
      return new Response(null, { status: 204 });
    const location = `${presentation.baseUrl}/${kind}/${changed.id}`;
    return respond(id ? 200 : 201, await showOne(kind, collection, changed.id, presentation), { location });
  } catch (error) {
    const { status, scimType, detail } = faultOf(fleet, error);
    const target =
      fleet.inventory.snapshot.users.get(id ?? "")?.email ?? fleet.inventory.snapshot.groups.get(id ?? "")?.name;
    if (action)
      await fleet.audit.record({
        ...entry,
        target,
        outcome: "refused",
        details: { via: "scim", reason: scimType ?? String(status) },
      });
    const body = { schemas: ["urn:ietf:params:scim:api:messages:2.0:Error"], status: String(status), scimType, detail };
    return respond(status, JSON.stringify(body), status === 401 ? { "www-authenticate": "Bearer" } : {});
  }
}
