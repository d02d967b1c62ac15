import { z } from "zod";
import { pageQuery, person, timeRange, timestamp } from "./fields";

export const usageDimension = z.enum(["user", "caller", "client", "route", "server", "tool", "hour", "day"]);
export type UsageDimension = z.output<typeof usageDimension>;

const usageFilter = z
  .object({
    ...timeRange,
    user: z.string().toLowerCase().describe("A person's email."),
    caller: z.string().describe("A caller's id or name."),
    client: z.string(),
    route: z.string(),
    server: z.string(),
    tool: z.string().describe("The server's own name for it."),
  })
  .partial();
export type UsageFilter = z.output<typeof usageFilter>;

export const usageGrouping = usageFilter.extend({ by: usageDimension.default("user").describe("Days are UTC's.") });
export type UsageGrouping = z.output<typeof usageGrouping>;

const limit = pageQuery.shape.limit.unwrap().default(1000);

export const usagePageQuery = usageGrouping.extend({ limit });

export const usageItem = z.object({
  name: z
    .string()
    .nullable()
    .describe("`<server>/<tool>` for a tool, the start for a time, and null for calls with none."),
  id: z.string().optional().describe("By caller: the caller's id."),
  user: person.optional().describe("By caller: the person behind it."),
  calls: z.number(),
  errors: z.number().describe("Without those that were denied."),
  denied: z.number().describe("Refused by a person or a rule."),
  meanMs: z.number().describe("Without the time that calls waited for approval."),
  maxMs: z.number(),
  resultBytes: z.number().describe("Of all results together."),
  maxResultBytes: z.number(),
});
export type UsageItem = z.output<typeof usageItem>;

const covered = timestamp.nullable().describe("As asked, or widened to a whole hour whose calls have left the log.");

export const usagePage = z.object({
  items: z.array(usageItem),
  total: z.number().describe("The number of items, with those beyond `limit`."),
  from: covered,
  to: covered,
});
export type UsagePage = z.output<typeof usagePage>;

export const unusedQuery = usageFilter
  .pick({ from: true, to: true })
  .extend({ of: z.enum(["tools", "keys"]).default("tools"), limit });
export type UnusedQuery = z.output<typeof unusedQuery>;

const unusedItem = z.object({
  id: z.string().describe("`<server>/<tool>`, or a key's id."),
  name: z.string(),
  server: z.string().optional(),
  owner: z.string().nullable().optional(),
  routes: z.array(z.string()).describe("Those that offer the tool, or that the key opens."),
});
export type UnusedItem = z.output<typeof unusedItem>;

export const unusedPage = z.object({
  items: z.array(unusedItem),
  total: z.number(),
  knownSince: timestamp.nullable().describe("The hour of the earliest call that is counted."),
});
export type UnusedPage = z.output<typeof unusedPage>;
