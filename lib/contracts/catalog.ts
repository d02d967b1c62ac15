import { z } from "zod";
import { pageQuery } from "./fields";

export const entryKind = z.enum(["tools", "prompts", "resources", "resourceTemplates"]);
export type EntryKind = z.output<typeof entryKind>;

const definitions = z.array(z.record(z.string(), z.unknown())).describe("MCP definitions, as a client would get them.");

export const catalogView = z
  .object({
    tools: definitions,
    prompts: definitions,
    resources: definitions,
    resourceTemplates: definitions,
    hasMore: z.boolean().optional().describe("With a `limit`: whether it left some out."),
  })
  .meta({ id: "Catalog" });
export type CatalogView = z.output<typeof catalogView>;

export const catalogQuery = z.object({
  search: z.string().max(200).optional().describe("Words that must all be in the name, the title or the description."),
  name: z.string().optional().describe("Only what has exactly this name or URI."),
  limit: z.coerce.number().int().min(1).optional().describe("Over all four lists. Without it, everything."),
});
export type CatalogQuery = z.output<typeof catalogQuery>;

export const entryQuery = pageQuery.extend({
  search: z.string().max(200).optional(),
  server: z.string().optional(),
  kind: entryKind.optional(),
  cursor: z.string().regex(/^\d+$/, "Use the `nextCursor` of the previous page.").optional(),
});

export const entrySummary = z.object({
  server: z.string(),
  kind: entryKind,
  name: z.string().describe("A tool's or prompt's name, or a resource's URI."),
  description: z.string(),
  effect: z.enum(["read-only", "destructive"]).nullable().describe("As the server's annotations state it."),
});
export type EntrySummary = z.output<typeof entrySummary>;

export const entryName = z.object({ server: z.string(), kind: entryKind.default("tools"), name: z.string() });

export const entryDetail = entrySummary.extend({
  definition: z.record(z.string(), z.unknown()),
  routes: z.array(z.object({ slug: z.string(), name: z.string(), enabled: z.boolean() })),
  advice: z.array(z.string()).describe("What makes a tool hard for a model to choose or call."),
});
export type EntryDetail = z.output<typeof entryDetail>;

export const entryPage = z.object({
  items: z.array(entrySummary),
  nextCursor: z.string().nullable(),
  total: z.number(),
});
export type EntryPage = z.output<typeof entryPage>;
