import type { Actor } from "@/lib/access/actor";
import { pageOf, pageQuery } from "@/lib/contracts/fields";
import {
  holderView,
  ownValuesView,
  personalInput,
  type HolderView,
  type OwnValuesView,
} from "@/lib/contracts/personal";
import { notFound, Problem } from "@/lib/contracts/problem";
import { CATALOG_HOLDER, deleteValues, faultsOf, saveValues, valuesOf } from "@/lib/inventory/personal/values";
import { personalFieldsOf, type PersonalValues, type Server, type User } from "@/lib/inventory/records";
import type { Snapshot } from "@/lib/inventory/snapshot";
import type { Writer } from "@/lib/inventory/writer";
import { holderFor } from "../explain-access";
import type { Fleet } from "../fleet";
import { operation, type OperationInput } from "../operation";
import { mayCall } from "../own-things";
import { paginate } from "../paging";

type Input = OperationInput<{ name: string; holder: string }, unknown, unknown, Actor>;

/** From the API's name for a holder to the saved one. An admin may take a person's values away, but never set them. */
function holderNamed(snapshot: Snapshot, { isAdmin, user }: Actor, given: string, isRemoval: boolean): string {
  if (given === "me" && user) return `user:${user.id}`;
  if (given === "me") throw new Problem("forbidden", "A token belongs to no account. Sign in to do this.");
  if (!isAdmin) throw new Problem("forbidden", "Only an admin may see to other values than their own.");
  const [, kind, id = ""] = /^(\w+):(.*)$/s.exec(given) ?? [];
  if (given === CATALOG_HOLDER) return given;
  if (kind === "key") return `key:${snapshot.keyWithId(id).id}`;
  if (kind === "group") return `group:${snapshot.groupNamed(id).id}`;
  if (kind === "user" && isRemoval) return `user:${snapshot.userWithId(id).id}`;
  throw new Problem("invalid_input", "The holder is me, catalog, key:<id> or group:<name>.");
}

function describeHolder({ users, keys, groups }: Snapshot, holder: string): Pick<HolderView, "holder" | "name"> {
  const [kind, id = ""] = holder.split(":");
  const name = users.get(id)?.email ?? keys.get(id)?.name ?? groups.get(id)?.name ?? "Listing";
  return { holder: kind === "group" ? `group:${name}` : holder, name };
}

function viewHolder(snapshot: Snapshot, server: Server, { holder, updatedAt }: PersonalValues): HolderView {
  const missing = [...faultsOf(server.target, valuesOf(snapshot, server, holder)?.values).keys()];
  return { ...describeHolder(snapshot, holder), missing, updatedAt: updatedAt.toISOString() };
}

function viewOwn(snapshot: Snapshot, server: Server, user: User): OwnValuesView {
  return {
    server: server.name,
    personal: personalFieldsOf(server.target) ?? {},
    holder: holderFor(snapshot, server, user),
    saved: Object.keys(valuesOf(snapshot, server, `user:${user.id}`)?.values ?? {}),
    isListed: valuesOf(snapshot, server, CATALOG_HOLDER) !== undefined,
  };
}

/** Those who have lost a server can still see that it has their values, and remove them. */
function isOwn(fleet: Fleet, actor: Actor, server: Server): boolean {
  return (
    mayCall(fleet, actor, server) || fleet.inventory.snapshot.personalValues.has(`${server.id}:user:${actor.user?.id}`)
  );
}

function change(
  { fleet, actor, params, audit }: Input,
  names: string[] | undefined,
  write: (writer: Writer, server: Server, holder: string) => Promise<void>,
): Promise<void> {
  return fleet.inventory.write((writer) => {
    // The body has not been checked against the server yet, and a name may be a secret in the wrong place.
    audit.note({ details: {} });
    const holder = holderNamed(writer.before, actor, params.holder, !names);
    const server = writer.before.serverNamed(params.name);
    if (!isOwn(fleet, actor, server)) throw notFound("server", params.name);
    const known = names?.filter((name) => Object.hasOwn(personalFieldsOf(server.target) ?? {}, name));
    const { holder: shown, name } = describeHolder(writer.before, holder);
    audit.note({ details: { holder: shown, name, values: known } });
    return write(writer, server, holder);
  });
}

export const personalValueOperations = [
  operation({
    method: "GET",
    path: "/personal-values",
    summary: "List the servers that take values of your own, and whose your calls run with",
    permission: "member",
    response: pageOf(ownValuesView),
    run({ fleet, actor }) {
      const [{ snapshot }, { user }] = [fleet.inventory, actor];
      const servers = [...snapshot.servers.values()].filter(
        (one) => personalFieldsOf(one.target) && isOwn(fleet, actor, one),
      );
      return { items: user ? servers.map((server) => viewOwn(snapshot, server, user)) : [], nextCursor: null };
    },
  }),
  operation({
    method: "GET",
    path: "/servers/{name}/personal",
    summary: "List who has values for a server. The values are never shown",
    permission: "viewer",
    query: pageQuery,
    response: pageOf(holderView),
    run({
      fleet: {
        inventory: { snapshot },
      },
      params,
      query,
    }) {
      const server = snapshot.serverNamed(params.name);
      const held = [...snapshot.personalValues.values()].filter(({ serverId }) => serverId === server.id);
      return paginate(
        held.map((one) => viewHolder(snapshot, server, one)),
        query,
        ({ holder }) => holder,
      );
    },
  }),
  operation({
    method: "PUT",
    path: "/servers/{name}/personal/{holder}",
    summary: "Set the values of `me`; for an admin also of `key:<id>`, `group:<name>`, or `catalog` for listing",
    permission: "member",
    body: personalInput,
    run: (input) =>
      change(input, Object.keys(input.body.values), (writer, server, holder) =>
        saveValues(writer, server, holder, input.body.values),
      ),
  }),
  operation({
    method: "DELETE",
    path: "/servers/{name}/personal/{holder}",
    summary: "Remove a holder's values; for an admin also those of `user:<id>`",
    permission: "member",
    run: (input) => change(input, undefined, deleteValues),
  }),
];
