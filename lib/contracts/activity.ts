import { z } from "zod";
import { pageQuery, person, timeRange, timestamp } from "./fields";
import { ruleEffects } from "./rules";

export const callStatus = z.enum(["ok", "error", "cancelled", "input-required"]);
export type CallStatus = z.output<typeof callStatus>;

const caller = z.object({ id: z.string(), name: z.string() });

export const callFilter = z
  .object({
    route: z.string(),
    server: z.string(),
    tool: z.string().describe("The server's name for it, or the route's."),
    status: callStatus,
    denied: z.stringbool().describe("Only the calls that a person or a rule refused, or only the others."),
    session: z.string(),
    user: z.string().toLowerCase().describe("A person's email."),
    caller: z.string().describe("A caller's id or name."),
    client: z.string(),
    ...timeRange,
    search: z.string().describe("Part of a name, person, caller, client or error."),
  })
  .partial();
export type CallFilter = z.output<typeof callFilter>;

export const callQuery = pageQuery.extend({
  ...callFilter.shape,
  cursor: z
    .string()
    .regex(/^\d{1,18}$/, "Use the `nextCursor` of the previous page.")
    .optional(),
});

export const callSummary = z
  .object({
    id: z.string(),
    startedAt: timestamp,
    durationMs: z.number(),
    route: z.string().nullable().describe("Null for a call made straight to a server from the console."),
    server: z.string().nullable(),
    method: z.string(),
    tool: z.string().nullable().describe("The server's name for the tool or prompt, or the resource's URI."),
    name: z.string().nullable().describe("The name that the client used."),
    status: callStatus,
    errorCode: z.number().nullable(),
    error: z.string().nullable(),
    denied: z.boolean().describe("Whether a person or a rule refused it. It is then no failure of the tool."),
    heldMs: z.number().describe("How much of its duration it waited for approval."),
    resultBytes: z.number().nullable().describe("The size of the answer as JSON."),
    caller,
    user: person,
    client: z.string(),
    session: z.string(),
  })
  .meta({ id: "Call" });
export type CallSummary = z.output<typeof callSummary>;

const callTiming = z.object({
  pluginsMs: z.number(),
  queuedMs: z.number().describe("Waiting for a place under the server's `maxCalls`."),
  connectMs: z.number().describe("Starting the server, or connecting to it."),
});
export type CallTiming = z.output<typeof callTiming>;

const callApproval = z.object({
  ending: z.enum(["approved", "denied", "expired", "cancelled"]),
  by: z.string().nullable().describe("Who decided."),
});
export type CallApproval = z.output<typeof callApproval>;

export const callDetail = callSummary.extend({
  timing: callTiming.describe("The parts of its duration that went neither to a hold nor to the server's work."),
  approval: callApproval.nullable().describe("Null unless it was held."),
  rules: ruleEffects.describe("What the route's rules did to the arguments and the result."),
  arguments: z.unknown().describe("Null when the route keeps no payloads."),
  result: z.unknown(),
  truncated: z.boolean().describe("Whether arguments or result were cut to the size limit."),
});
export type CallDetail = z.output<typeof callDetail>;

export const sessionView = z
  .object({
    id: z.string(),
    route: z.string(),
    caller,
    user: person,
    client: z.object({ name: z.string(), version: z.string() }),
    revision: z.string(),
    transport: z.enum(["streamable-http", "sse"]),
    listening: z.boolean().describe("Whether the client holds a stream open."),
    calls: z.number(),
    events: z
      .array(z.object({ time: timestamp, text: z.string() }))
      .describe("Connections that it has lost, oldest first."),
    startedAt: timestamp,
    lastSeenAt: timestamp,
  })
  .meta({ id: "Session" });
export type SessionView = z.output<typeof sessionView>;

/** What the console's event stream can report as changed. */
export const TOPICS = [
  "servers",
  "catalogs",
  "routes",
  "keys",
  "models",
  "sessions",
  "calls",
  "logs",
  "settings",
  "users",
  "groups",
  "api-tokens",
  "issuers",
  "clients",
  "refusals",
  "accounts",
  "approvals",
  "changes",
  "audit",
  "status",
  "health",
  "checks",
  "discover",
] as const;
export type Topic = (typeof TOPICS)[number];
