import { z } from "zod";
import { headerName, readOnly, scopeList, slug, text, timestamp } from "./fields";
import { argumentRule, argumentRulesPatch, resultRules } from "./rules";

const PROTOCOL_HEADERS = /^(host|origin|cookie|accept|connection|content-.*|transfer-encoding|last-event-id|mcp-.*)$/i;

export const routeAccess = z.enum(["protected", "public-list", "public"]);
export const routeMode = z.enum(["all", "search"]);
export const credentialKinds = z.array(z.enum(["key", "oauth"]));

const toolName = z.string().regex(/^[A-Za-z0-9_.-]{1,64}$/, "Use up to 64 letters, digits, dots, hyphens or _.");
const ruleKey = text(600).regex(/^[^/]+\/.+$/s, "Name the tool as <server>/<tool>.");

export const rateLimit = z.strictObject({
  requests: z.number().int().min(1).max(1_000_000_000),
  seconds: z.number().int().min(1).max(86_400),
});
export type RateLimit = z.output<typeof rateLimit>;

const rulePatch = z
  .strictObject({
    enabled: z.boolean().nullable(),
    name: toolName.nullable(),
    description: text(16_384).nullable(),
    scopes: scopeList.nullable().describe("A caller needs all of these to call the tool."),
    approval: z
      .boolean()
      .nullable()
      .describe("True holds each call for a person. False exempts it from `holdDestructive`."),
    ...argumentRulesPatch,
  })
  .partial();
export type ToolRulePatch = z.output<typeof rulePatch>;

const toolRule = z
  .object({
    enabled: z.boolean(),
    name: z.string(),
    description: z.string(),
    scopes: z.array(z.string()),
    approval: z.boolean(),
    arguments: z.record(z.string(), argumentRule),
    approvalWhen: z.record(z.string(), z.unknown()),
  })
  .partial();
export type ToolRule = z.output<typeof toolRule>;

export const routePatch = z
  .strictObject({
    slug,
    description: text(2000),
    servers: z.array(slug).max(1000).describe("In order: on a clash of names, the earlier server wins."),
    access: routeAccess.describe("With `public-list`, anyone may connect and list; all else needs credentials."),
    auth: credentialKinds.min(1, "Accept at least one kind of credentials."),
    keyHeader: headerName
      .refine((name) => !PROTOCOL_HEADERS.test(name), "The protocol uses this header; choose another.")
      .nullable()
      .describe("A further header that may carry a key."),
    keyInUrl: z.boolean().describe("Whether a key may be sent as `?key=`, for clients that take no headers."),
    prefix: z.boolean().describe("Whether tools and prompts are named `<server>__<name>`."),
    mode: routeMode.describe("With `search`, the route lists only `search_tools` and `call_tool`."),
    logPayloads: z.boolean().describe("Whether the call log keeps arguments and results."),
    holdDestructive: z.boolean().describe("Whether every tool that is marked destructive needs approval."),
    rateLimit: rateLimit.nullable().describe("Tool calls, resource reads and prompt requests, for each caller."),
    results: resultRules
      .extend({ redact: resultRules.shape.redact.nullable() })
      .partial()
      .nullable()
      .describe("An edit merges."),
    tools: z
      .record(ruleKey, rulePatch.nullable())
      .nullable()
      .describe("By `<server>/<tool>`. An edit merges; null removes a field, a rule, or all rules."),
    ...readOnly("url", "isolatesSessions", "createdAt", "updatedAt"),
  })
  .partial();
export type RoutePatch = z.output<typeof routePatch>;

export const routeInput = routePatch.extend({ slug });
export type RouteInput = z.output<typeof routeInput>;

export const routeView = z
  .object({
    slug: z.string(),
    url: z.string(),
    isolatesSessions: z.boolean().describe("Whether one of its servers has `isolation: session`."),
    description: z.string(),
    servers: z.array(z.string()),
    access: routeAccess,
    auth: credentialKinds,
    keyHeader: z.string().nullable(),
    keyInUrl: z.boolean(),
    prefix: z.boolean(),
    mode: routeMode,
    logPayloads: z.boolean(),
    holdDestructive: z.boolean(),
    rateLimit: rateLimit.nullable(),
    results: resultRules.nullable(),
    tools: z.record(z.string(), toolRule),
    createdAt: timestamp,
    updatedAt: timestamp,
  })
  .meta({ id: "Route" });
export type RouteView = z.output<typeof routeView>;

const schemaFaults = z
  .object({
    invalid: z.string().describe("A JSON pointer to a keyword that JSON Schema 2020-12 does not allow so."),
    malformed: z.string().describe("A JSON pointer to a keyword of structure, such as `required`, of the wrong type."),
    parameterName: z.string().describe("A parameter whose name is not 1 to 64 letters, digits, `_`, `.` and `-`."),
  })
  .partial();
export type SchemaFaults = z.output<typeof schemaFaults>;

export const listedTool = z.object({
  name: z.string().describe("The name that clients see."),
  description: z.string(),
  hasRootUnion: z.boolean().describe("Whether the input schema is a union at its root, which some clients flatten."),
  schemaFaults: schemaFaults.describe("The first fault of each kind for which some clients drop the tool."),
  tokens: z.number().describe("An estimate: one token for four bytes of the definition."),
});
export type ListedTool = z.output<typeof listedTool>;

export const routeTool = listedTool.extend({
  server: z.string(),
  tool: z.string().describe("The server's own name for the tool."),
  enabled: z.boolean(),
  scopes: z.array(z.string()),
  approval: z.boolean().describe("Whether its calls are held, by its rule or by `holdDestructive`."),
  effect: z.enum(["read-only", "destructive"]).nullable(),
  withheld: z.boolean().describe("Whether its definition waits for review."),
  ruleFault: z
    .string()
    .optional()
    .describe("Why its rules on arguments cannot be applied, so that its calls are refused."),
});
export type RouteTool = z.output<typeof routeTool>;

export const routeToolQuery = z.object({
  search: z.string().max(200).optional().describe("Words that must all be in a tool's names or description."),
  server: z.string().optional(),
  limit: z.coerce.number().int().min(1).optional().describe("Without it, all of them."),
  cursor: z.string().regex(/^\d+$/, "Use the `nextCursor` of the previous page.").optional(),
});
export type RouteToolQuery = z.output<typeof routeToolQuery>;

export const routeToolPage = z.object({
  items: z.array(routeTool),
  nextCursor: z.string().nullable(),
  total: z.number().describe("Of those that match."),
});
export type RouteToolPage = z.output<typeof routeToolPage>;

const toolTotals = z.object({ tools: z.number(), tokens: z.number() });

export const routeTotals = toolTotals
  .extend({ slug: z.string() })
  .describe("What a client loads, and the tools that are on.");
export type RouteTotals = z.output<typeof routeTotals>;

export const toolSummary = z.object({
  total: z.number().describe("All that the caller is shown."),
  enabled: toolTotals.describe("Those that are switched on and not withheld."),
  listed: toolTotals.describe("What a client loads."),
  idleRules: z.array(z.string()).describe("Up to 100 rules that match no listed tool. Empty for a member."),
  warnings: z.record(z.string(), z.array(z.string())).describe("By client: where the list exceeds what it takes."),
});
export type ToolSummary = z.output<typeof toolSummary>;
