import { z } from "zod";
import { email } from "./account";
import { pageQuery, readOnly, routeSlugs, timestamp } from "./fields";
import { groupName } from "./group";

export const role = z.enum(["admin", "member", "viewer"]);
export type Role = z.output<typeof role>;

const routes = routeSlugs.describe("The routes that a member may use, besides their groups'. An admin may use all.");
const groups = z.array(groupName).max(1000).describe("The groups that they are in. An edit replaces them all.");

export const userQuery = pageQuery.extend({ group: z.string().optional().describe("Only this group's members.") });

export const userInput = z.strictObject({
  email,
  role: role.default("member"),
  routes: routes.default([]),
  groups: groups.optional(),
});
export type UserInput = z.output<typeof userInput>;

export const userPatch = z
  .strictObject({
    role,
    routes,
    groups,
    enabled: z.boolean().describe("A disabled user cannot sign in, and their keys and tokens do not work."),
    ...readOnly("id", "email", "hasPassword", "hasSso", "hasSecondFactor", "createdAt"),
  })
  .partial();
export type UserPatch = z.output<typeof userPatch>;

export const userView = z
  .object({
    id: z.string(),
    email: z.string(),
    role,
    enabled: z.boolean(),
    routes: z.array(z.string()),
    groups: z.array(z.string()),
    hasPassword: z.boolean(),
    hasSso: z.boolean(),
    hasSecondFactor: z.boolean(),
    createdAt: timestamp,
  })
  .meta({ id: "User" });
export type UserView = z.output<typeof userView>;

export const invitedUser = userView.extend({
  invitationUrl: z.string().describe("A one-time link for choosing a password, shown this once."),
});
export type InvitedUser = z.output<typeof invitedUser>;

/** The person who has the console open. */
export interface Viewer {
  id: string;
  email: string;
  role: Role;
  isAdmin: boolean;
  /** An admin or a viewer. */
  seesAll: boolean;
}
