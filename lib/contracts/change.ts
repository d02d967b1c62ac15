import { z } from "zod";
import { pageQuery, timestamp } from "./fields";

export const definitionKind = z.enum(["tool", "prompt", "instructions"]);
export type DefinitionKind = z.output<typeof definitionKind>;

export const changeState = z.enum(["applied", "pending", "approved", "denied", "superseded"]);
export type ChangeState = z.output<typeof changeState>;

export const changeQuery = pageQuery.extend({
  limit: z.coerce.number().int().min(1).max(1000).default(100),
  state: changeState.optional(),
});
export type ChangeQuery = z.output<typeof changeQuery>;

export const changeView = z
  .object({
    id: z.string(),
    server: z.string(),
    kind: definitionKind,
    name: z.string().describe("Empty for a server's instructions."),
    change: z.enum(["added", "changed", "removed"]),
    state: changeState.describe("`applied` needed no review. A `superseded` one changed again before it was decided."),
    diff: z.string().describe("Unified diff hunks, with invisible characters written as `⟦U+200B⟧`."),
    addsInvisible: z.boolean().describe("Whether an added line has invisible characters."),
    seenBy: z.string().nullable().describe("Set if only this caller's connection listed it."),
    seenAt: timestamp,
    decidedBy: z.string().nullable(),
    decidedAt: timestamp.nullable(),
  })
  .meta({ id: "Change" });
export type ChangeView = z.output<typeof changeView>;

export const changeChoice = z
  .strictObject({
    ids: z
      .array(z.string().max(64))
      .max(1000)
      .optional()
      .describe("The changes that you have read. If left out: all that are pending."),
  })
  .default({});

export const changesDecided = z.object({ count: z.number() });
