import { z } from "zod";
import { email } from "./account";
import { readOnly, routeSlugs, timestamp } from "./fields";

export const role = z.enum(["admin", "member"]);
export type Role = z.output<typeof role>;

const routes = routeSlugs.describe("The routes that a member may use. An admin may use all.");

export const userInput = z.strictObject({ email, role: role.default("member"), routes: routes.default([]) });
export type UserInput = z.output<typeof userInput>;

export const userPatch = z
  .strictObject({
    role,
    routes,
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
  isAdmin: boolean;
}
