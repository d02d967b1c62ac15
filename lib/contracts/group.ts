import { z } from "zod";
import { readOnly, routeSlugs, scopeList, timestamp } from "./fields";

/** A provider's names have capitals and spaces, so this is no slug. A name of dots alone would vanish from a URL. */
export const groupName = z
  .string()
  .trim()
  .min(1, "Give the group a name.")
  .max(256, "Use at most 256 characters.")
  .regex(/^(?!\.+$)[^\p{Cc}\p{Cs}]*$/u, "A name is one line, and more than dots.");

const editable = {
  name: groupName.describe("Unique, whatever the letter case."),
  routes: routeSlugs.describe("The routes that its members may use."),
  scopes: scopeList.nullable().describe("The only scopes that its members may hold. Null for no cap."),
  providerGroups: z
    .array(z.string().trim().min(1).max(1000))
    .max(100)
    .overwrite((names) => [...new Set(names)])
    .describe("Whoever signs on with one of these in the claim `sso.groupsClaim` is a member."),
};

export const groupPatch = z.strictObject({ ...editable, ...readOnly("members", "createdAt") }).partial();
export type GroupPatch = z.output<typeof groupPatch>;

export const groupInput = groupPatch.extend({ name: editable.name });
export type GroupInput = z.output<typeof groupInput>;

export const groupView = z
  .object({
    name: z.string(),
    routes: z.array(z.string()),
    scopes: z.array(z.string()).nullable(),
    providerGroups: z.array(z.string()),
    members: z.number().describe("How many. `GET /users?group=` lists them."),
    createdAt: timestamp,
  })
  .meta({ id: "Group" });
export type GroupView = z.output<typeof groupView>;

export const memberSource = z.enum(["admin", "scim", "provider"]);
export type MemberSource = z.output<typeof memberSource>;
