import { z } from "zod";
import { text, timestamp } from "./fields";
import { PERSONAL_NAME } from "./personal-text";

export const personalName = z
  .string()
  .regex(PERSONAL_NAME, "A name starts with a letter, and has up to 64 letters, digits and _.");

export const personalField = z.strictObject({
  title: text(100).trim().optional().describe("What people are asked for."),
  help: text(1000).trim().optional().describe("Where they get it."),
});
export type PersonalFields = Record<string, z.output<typeof personalField>>;

export const personalInput = z.strictObject({
  values: z
    .record(
      personalName,
      text(16_384)
        .trim()
        .min(1, "Give a value.")
        .regex(/^\P{Cs}*$/u, "This has half of a character."),
    )
    .describe("One that is left out keeps its saved value."),
});

export const holderView = z
  .object({
    holder: z.string().describe("`catalog`, `user:<id>`, `key:<id>` or `group:<name>`."),
    name: z.string(),
    missing: z.array(z.string()).describe("The values that it has yet to be given."),
    updatedAt: timestamp,
  })
  .meta({ id: "PersonalHolder" });
export type HolderView = z.output<typeof holderView>;

export const ownValuesView = z
  .object({
    server: z.string(),
    personal: z.record(z.string(), personalField),
    holder: z.string().nullable().describe("Whose values your calls run with: `me`, `group:<name>`, or nobody's yet."),
    saved: z.array(z.string()).describe("The names of your own values."),
    isListed: z.boolean().describe("Whether the server has values for listing its tools."),
  })
  .meta({ id: "OwnValues" });
export type OwnValuesView = z.output<typeof ownValuesView>;
