import { z } from "zod";
import { text, timestamp } from "./fields";

export const tokenRole = z.enum(["admin", "viewer", "scim"]);
export type TokenRole = z.output<typeof tokenRole>;

export const apiTokenInput = z.strictObject({
  name: text(100).trim().min(1, "Say what the token is for."),
  role: tokenRole.describe("`scim` opens /scim/v2, and nothing else."),
  expiresAt: timestamp.nullish().describe("Null for never."),
});
export type ApiTokenInput = z.output<typeof apiTokenInput>;

export const apiTokenView = z
  .object({
    id: z.string(),
    name: z.string(),
    role: tokenRole,
    owner: z.string().nullable().describe("The token works only while they are an enabled admin."),
    expiresAt: timestamp.nullable(),
    lastUsedAt: timestamp.nullable().describe("To within a minute."),
    createdAt: timestamp,
  })
  .meta({ id: "ApiToken" });
export type ApiTokenView = z.output<typeof apiTokenView>;

export const issuedApiToken = apiTokenView.extend({ token: z.string().describe("Shown this once.") });
export type IssuedApiToken = z.output<typeof issuedApiToken>;
