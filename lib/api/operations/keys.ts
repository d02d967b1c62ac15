import type { Actor } from "@/lib/access/actor";
import { DAY_MS } from "@/lib/contracts/durations";
import {
  issuedKey,
  keyInput,
  keyPage,
  keyPatch,
  keyQuery,
  keyView,
  type KeyPatch,
  type KeyQuery,
  type KeyView,
} from "@/lib/contracts/key";
import { fieldProblem, notFound } from "@/lib/contracts/problem";
import type { Role } from "@/lib/contracts/user";
import { createKey, deleteKey, rotateKey, updateKey } from "@/lib/inventory/keys";
import type { Key } from "@/lib/inventory/records";
import type { Snapshot } from "@/lib/inventory/snapshot";
import type { Writer } from "@/lib/inventory/writer";
import type { Fleet } from "../fleet";
import { gatherUses } from "../key-uses";
import { operation } from "../operation";
import { keyFor, seesKey, seesRoute } from "../own-things";
import { streamPage } from "../paging";

function viewKey({ inventory, keyUsage }: Fleet, id: string, snapshot = inventory.snapshot): KeyView {
  const key = snapshot.keyWithId(id);
  return {
    id,
    name: key.name,
    routes: snapshot.slugsOf(key.routeIds),
    scopes: key.scopes,
    owner: key.caller.email ?? null,
    expiresAt: key.expiresAt?.toISOString() ?? null,
    limitedByAdmin: key.limitedByAdmin,
    lastUsedAt: keyUsage.lastUseOf(key)?.toISOString() ?? null,
    createdAt: key.createdAt.toISOString(),
  };
}

function filteredBy(snapshot: Snapshot, { route, owner, expiresWithinDays: days }: KeyQuery): (key: Key) => boolean {
  const [routeId, now] = [snapshot.routesBySlug.get(route ?? "")?.id ?? "", Date.now()];
  return ({ routeIds, caller, expiresAt }) =>
    (route === undefined || routeIds.has(routeId)) &&
    (owner === undefined || caller.email === owner.toLowerCase()) &&
    (days === undefined || (expiresAt !== null && Math.abs(expiresAt.getTime() - now) < days * DAY_MS));
}

function matching(snapshot: Snapshot, search: string): (key: Key) => boolean {
  const wanted = search.toLowerCase();
  const holds = (text: string): boolean => text.toLowerCase().includes(wanted);
  const routeIds = new Set([...snapshot.routes.values()].filter(({ slug }) => holds(slug)).map(({ id }) => id));
  const userIds = new Set([...snapshot.users.values()].filter(({ email }) => holds(email)).map(({ id }) => id));
  return (key) => {
    if (routeIds.size > 0) for (const id of key.routeIds) if (routeIds.has(id)) return true;
    return userIds.has(key.ownerId ?? "") || holds(key.name);
  };
}

/** Under the write's lock, since an admin may just have given the key to someone else. */
function ownKeyId({ before }: Writer, actor: Actor, id: string): string {
  if (!seesKey(actor, before.keyWithId(id))) throw notFound("key", id);
  return id;
}

const cursorOf = ({ createdAt, id }: Key): string => `${createdAt.getTime()}-${id}`;
const roleOf = ({ isAdmin }: Actor): Role => (isAdmin ? "admin" : "member");

/** A member's key stays theirs, and gains only routes that they have. */
function refuseOverreach(
  { inventory: { snapshot } }: Fleet,
  actor: Actor,
  { owner, routes = [] }: KeyPatch,
  had?: Set<string>,
): void {
  if (actor.isAdmin) return;
  if (owner !== undefined && owner !== actor.user?.email)
    throw fieldProblem("owner", "Only an admin may choose the owner.", "forbidden");
  for (const slug of routes) {
    const route = snapshot.routesBySlug.get(slug);
    if (!route || !(seesRoute(actor, route) || had?.has(route.id)))
      throw fieldProblem("routes", `You have no route "${slug}".`, "forbidden");
  }
}

export const keyOperations = [
  operation({
    method: "GET",
    path: "/keys",
    summary: "List keys, oldest first; a member's own",
    permission: "member",
    query: keyQuery,
    response: keyPage,
    async run({ fleet, actor, query }) {
      const [{ snapshot }, { search, cursor, limit }] = [fleet.inventory, query];
      const seen = [...snapshot.keys.values()].filter((key) => seesKey(actor, key)).filter(filteredBy(snapshot, query));
      const keys = search ? seen.filter(matching(snapshot, search)) : seen;
      const first = cursor === undefined ? 0 : keys.findIndex((key) => cursorOf(key) > cursor);
      const page = first < 0 ? [] : keys.slice(first, first + limit);
      await gatherUses(fleet, page);
      const nextCursor = page.length > 0 && first + limit < keys.length ? cursorOf(page.at(-1)!) : null;
      const found = { items: page, nextCursor, total: keys.length };
      return streamPage(found, ({ id }) => viewKey(fleet, id, snapshot));
    },
  }),
  operation({
    method: "POST",
    path: "/keys",
    summary: "Create a key",
    permission: "member",
    body: keyInput,
    response: issuedKey,
    status: 201,
    async run({ fleet, actor, body }) {
      refuseOverreach(fleet, actor, body);
      const { id, key } = await fleet.inventory.write((writer) =>
        createKey(writer, { owner: actor.user?.email, ...body }, roleOf(actor)),
      );
      return { ...viewKey(fleet, id), key };
    },
  }),
  operation({
    method: "GET",
    path: "/keys/{id}",
    summary: "Get a key, without its secret",
    permission: "member",
    response: keyView,
    async run({ fleet, actor, params }) {
      await gatherUses(fleet, [keyFor(fleet, actor, params.id)]);
      return viewKey(fleet, params.id);
    },
  }),
  operation({
    method: "PATCH",
    path: "/keys/{id}",
    summary: "Edit a key",
    permission: "member",
    body: keyPatch,
    response: keyView,
    async run({ fleet, actor, params, body }) {
      const { id, routeIds } = keyFor(fleet, actor, params.id);
      refuseOverreach(fleet, actor, body, routeIds);
      await fleet.inventory.write((writer) => updateKey(writer, ownKeyId(writer, actor, id), body, roleOf(actor)));

      return viewKey(fleet, id);
    },
  }),
  operation({
    method: "POST",
    path: "/keys/{id}/rotate",
    summary: "Give a key a new secret; the old one stops working at once",
    permission: "member",
    response: issuedKey,
    async run({ fleet, actor, params }) {
      const { id, key } = await fleet.inventory.write((writer) =>
        rotateKey(writer, ownKeyId(writer, actor, params.id)),
      );

      return { ...viewKey(fleet, id), key };
    },
  }),
  operation({
    method: "DELETE",
    path: "/keys/{id}",
    summary: "Revoke a key, and end its sessions",
    permission: "member",
    async run({ fleet, actor, params }) {
      await fleet.inventory.write((writer) => deleteKey(writer, ownKeyId(writer, actor, params.id)));
    },
  }),
];
