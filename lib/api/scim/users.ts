import { email as emailSchema } from "@/lib/contracts/account";
import { Problem } from "@/lib/contracts/problem";
import { portionsOf } from "@/lib/inventory/portions";
import type { User } from "@/lib/inventory/records";
import { createUser, deleteUser, updateUser } from "@/lib/inventory/users";
import type { Writer } from "@/lib/inventory/writer";
import { listOf, objectOf, stringOf, without, type JsonObject } from "@/lib/protocol/json";
import type { Fleet } from "../fleet";
import { oldestFirst, type Changed, type Collection } from "./collection";
import { badRequest } from "./messages";

const MOST_CHARS = 16_384;

/** Single sign-on prefers `email` to the principal name too, so the two agree on who is who. */
function addressIn({ emails, userName }: JsonObject): string {
  const all = listOf(emails).map(objectOf);
  const preferred = [all.find(({ primary }) => primary), all.find(({ type }) => type === "work")];
  const address = [...preferred.map((one) => one?.value), userName, all[0]?.value]
    .map((one) => emailSchema.safeParse(one).data)
    .find(Boolean);
  if (!address) throw badRequest("invalidValue", "A user needs an email address, in emails or as the userName.");
  return address;
}

async function columnsOf(
  { database, before }: Writer,
  resource: JsonObject,
  id?: string,
): Promise<{ scimName: string; scimAttributes: string }> {
  const scimName = (stringOf(resource.userName) ?? "").toLowerCase();
  const scimAttributes = JSON.stringify(without(resource, "id", "meta", "schemas", "active", "groups"));
  if (!/^[^\p{Cc}\p{Cs}]{1,320}$/u.test(scimName))
    throw badRequest("invalidValue", "A userName is one line of up to 320 characters.");
  if (scimAttributes.length > MOST_CHARS)
    throw badRequest("invalidValue", `A user is limited to ${MOST_CHARS} characters.`);
  // A user whom SCIM has not written yet goes by their address.
  const unwritten = { id: before.userWithEmail(scimName)?.id ?? "", scimName: null };
  const other = await database.user.findFirst({
    where: { id: { not: id }, OR: [{ scimName }, unwritten] },
    select: { id: true },
  });
  if (other) throw new Problem("conflict", "Another user has this userName.");
  return { scimName, scimAttributes };
}

function resourceOf({ id, email, enabled, memberships, createdAt }: User, attributes: string | null): JsonObject {
  const own = attributes
    ? (JSON.parse(attributes) as JsonObject)
    : { userName: email, emails: [{ value: email, type: "work", primary: true }] };
  const groups = memberships
    .filter(({ source }) => source !== "provider")
    .map(({ group }) => ({ value: group.id, display: group.name }));
  return { ...own, id, active: enabled, groups, meta: { created: createdAt } };
}

export function scimUsers({ database, inventory, oauth, events }: Fleet): Collection {
  const { grants } = oauth.parts;
  return {
    nameAttribute: "userName",

    async ids(name) {
      if (name === undefined) return oldestFirst(inventory.snapshot.users.values());
      const lower = name.toLowerCase();
      const rows = await database.user.findMany({
        where: { OR: [{ scimName: lower }, { email: lower }] },
        select: { id: true },
      });
      return rows.map(({ id }) => id);
    },

    async load(ids) {
      const resources: JsonObject[] = [];
      for (const some of portionsOf(ids.filter((id) => inventory.snapshot.users.has(id)))) {
        const rows = await database.user.findMany({
          where: { id: { in: some } },
          select: { id: true, scimAttributes: true },
        });
        const attributes = new Map(rows.map(({ id, scimAttributes }) => [id, scimAttributes]));
        const users = some.flatMap((id) => inventory.snapshot.users.get(id) ?? []);
        resources.push(...users.map((user) => resourceOf(user, attributes.get(user.id) ?? null)));
      }
      return resources;
    },

    create: (resource) =>
      inventory.write(async (writer): Promise<Changed> => {
        const [email, columns, enabled] = [
          addressIn(resource),
          await columnsOf(writer, resource),
          resource.active !== false,
        ];
        const id = await createUser(writer, { email, role: "member", routes: [] });
        await writer.database.user.update({ where: { id }, data: { ...columns, enabled } });
        return { id, target: email, details: { set: { email, role: "member", enabled } } };
      }),

    async update(before, after) {
      const id = String(before.id);
      const asked = typeof after.active === "boolean" && after.active !== before.active ? after.active : undefined;
      const changed = await inventory.write(async (writer): Promise<Changed> => {
        const user = writer.before.userWithId(id);
        // An admin's address decides who can sign on as them, and a token for SCIM must neither make admins nor bring them back.
        const email = user.role === "admin" ? user.email : addressIn(after);
        const enabled = asked && user.role === "admin" ? undefined : asked;
        if ((writer.before.userWithEmail(email)?.id ?? id) !== id)
          throw new Problem("conflict", `${email} is already a user.`);
        const isMoved = email !== user.email;
        if (enabled !== undefined) await updateUser(writer, id, { enabled });
        await writer.database.user.update({
          where: { id },
          data: { ...(await columnsOf(writer, after, id)), ...(isMoved && { email }) },
        });
        return { id, target: user.email, details: { set: { enabled, ...(isMoved && { email }) } } };
      });
      // Whoever comes back must sign their clients in anew.
      if (after.active === false) await grants.revoke({ userId: id });
      return changed;
    },

    async remove(id) {
      const target = inventory.snapshot.userWithId(id).email;
      await inventory.write((writer) => deleteUser(writer, id));
      events.emit("clients");
      return { id, target, details: {} };
    },
  };
}
