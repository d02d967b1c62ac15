import { z } from "zod";
import { pageQuery, timestamp } from "./fields";

export const grantView = z
  .object({
    id: z.string(),
    client: z.object({ id: z.string(), name: z.string() }),
    user: z.string(),
    route: z.string().nullable().describe("Null for a plain OpenID sign-in."),
    scopes: z.array(z.string()),
    createdAt: timestamp,
    lastUsedAt: timestamp.nullable().describe("When it last gave a token."),
  })
  .meta({ id: "Grant" });
export type GrantView = z.output<typeof grantView>;

export const grantQuery = pageQuery.extend({ client: z.string().optional(), user: z.string().optional() });

export const consentView = z.object({
  client: z.object({ name: z.string(), isVerified: z.boolean(), host: z.string().nullable() }),
  returnsTo: z.string().nullable().describe("Where the browser goes next. Null for a device."),
  route: z.string().nullable().describe("The route that the client named."),
  choices: z.array(z.string()).nullable().describe("The routes to choose from, if it named none."),
  keysOnly: z.array(z.string()).describe("Beside the choices: the user's routes that take no sign-in."),
  isAllowed: z.boolean().describe("Whether you may use that route."),
  needsFreshSignIn: z.boolean(),
  sharesIdentity: z.boolean(),
  scopes: z.array(z.object({ name: z.string(), tools: z.array(z.string()) })),
});
export type ConsentView = z.output<typeof consentView>;

export const consentAnswer = z.strictObject({ decision: z.enum(["approve", "deny"]), route: z.string().optional() });
export type ConsentAnswer = z.output<typeof consentAnswer>;

export const refusalView = z.object({
  id: z.string(),
  time: timestamp,
  place: z.string().describe("A route's path, or an endpoint's."),
  client: z.string().nullable().describe("The OAuth client, or the name of the key."),
  user: z.string().nullable().describe("The key's owner, or the token's user."),
  error: z.string().describe("The standard error that the client got."),
  cause: z.string(),
  message: z.string().describe("What the client was told, which may say less."),
  count: z.number(),
});
export type RefusalView = z.output<typeof refusalView>;

export const signingKeyView = z.object({ id: z.string(), createdAt: timestamp, retiredAt: timestamp.nullable() });
export type SigningKeyView = z.output<typeof signingKeyView>;

/** A page that the authorization server has the console draw. `xsrf` goes back with its form. */
export type Screen =
  | { kind: "error"; error: string; description?: string }
  | { kind: "unreadable-document"; url: string; cause: string; mayRetry: boolean; back?: string }
  | { kind: "device-code"; xsrf: string; problem?: string }
  | { kind: "device-confirm"; xsrf: string; client: string; code: string }
  | { kind: "device-done" }
  | { kind: "logout"; xsrf: string }
  | { kind: "logged-out" };
