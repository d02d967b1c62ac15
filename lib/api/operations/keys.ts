import { pageOf, pageQuery } from "@/lib/contracts/fields";
import { issuedKey, keyInput, keyPatch, keyView, type KeyView } from "@/lib/contracts/key";
import { createKey, deleteKey, rotateKey, updateKey } from "@/lib/registry/keys";
import type { Fleet } from "../fleet";
import { mapPage, operation, paginate } from "../operation";

function viewKey({ registry: { snapshot }, keyUsage }: Fleet, id: string): KeyView {
  const key = snapshot.keyWithId(id);
  return {
    id,
    name: key.name,
    routes: [...key.routeIds].flatMap((routeId) => snapshot.routes.get(routeId)?.slug ?? []).sort(),
    expiresAt: key.expiresAt?.toISOString() ?? null,
    lastUsedAt: keyUsage.lastUseOf(key)?.toISOString() ?? null,
    createdAt: key.createdAt.toISOString(),
  };
}

/** Whoever held the old secret must keep no stream, and leave no state behind. */
function cutOff({ sessions, supervisor }: Fleet, id: string, reason: string): void {
  sessions.endAllOf(`key:${id}`, reason);
  supervisor.closeConnectionsOf(`key:${id}`, reason);
}

export const keyOperations = [
  operation({
    method: "GET",
    path: "/keys",
    summary: "List keys, oldest first",
    permission: "admin",
    query: pageQuery,
    response: pageOf(keyView),
    run: ({ fleet, query }) =>
      mapPage(
        paginate(fleet.registry.snapshot.keys.values(), query, ({ createdAt, id }) => `${createdAt.getTime()}-${id}`),
        ({ id }) => viewKey(fleet, id),
      ),
  }),
  operation({
    method: "POST",
    path: "/keys",
    summary: "Create a key",
    permission: "admin",
    body: keyInput,
    response: issuedKey,
    status: 201,
    async run({ fleet, body }) {
      const { id, key } = await fleet.registry.write((writer) => createKey(writer, body));
      return { ...viewKey(fleet, id), key };
    },
  }),
  operation({
    method: "GET",
    path: "/keys/{id}",
    summary: "Get a key, without its secret",
    permission: "admin",
    response: keyView,
    run: ({ fleet, params }) => viewKey(fleet, params.id),
  }),
  operation({
    method: "PATCH",
    path: "/keys/{id}",
    summary: "Edit a key",
    permission: "admin",
    body: keyPatch,
    response: keyView,
    async run({ fleet, params, body }) {
      await fleet.registry.write((writer) => updateKey(writer, params.id, body));
      return viewKey(fleet, params.id);
    },
  }),
  operation({
    method: "POST",
    path: "/keys/{id}/rotate",
    summary: "Give a key a new secret; the old one stops working at once",
    permission: "admin",
    response: issuedKey,
    async run({ fleet, params }) {
      const { id, key } = await fleet.registry.write((writer) => rotateKey(writer, params.id));
      cutOff(fleet, id, "The key was rotated.");
      return { ...viewKey(fleet, id), key };
    },
  }),
  operation({
    method: "DELETE",
    path: "/keys/{id}",
    summary: "Revoke a key, and end its sessions",
    permission: "admin",
    async run({ fleet, params }) {
      await fleet.registry.write((writer) => deleteKey(writer, params.id));
      cutOff(fleet, params.id, "The key was revoked.");
    },
  }),
];
