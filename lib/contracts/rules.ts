import { z } from "zod";
import { text, timestamp } from "./fields";

const JSON_CHARS = 16_384;
const fitsIn = (value: unknown): boolean => JSON.stringify(value ?? null).length <= JSON_CHARS;
const TOO_LONG = `Use at most ${JSON_CHARS} characters of JSON.`;

const value = z.unknown().refine(fitsIn, TOO_LONG);
const schema = z.record(z.string(), z.unknown()).refine(fitsIn, TOO_LONG);
const folders = z.array(text(4096).min(1, "Name a folder.")).min(1, "Name a folder, or give null.").max(100);

export const argumentRule = z
  .object({
    fixed: z.unknown(),
    default: z.unknown(),
    schema: z.record(z.string(), z.unknown()),
    within: z.array(z.string()),
  })
  .partial();
export type ArgumentRule = z.output<typeof argumentRule>;

const argumentPatch = z
  .strictObject({
    fixed: value.describe("Always sent, and left out of the listed schema. It may hold `${caller.email}`."),
    default: value.describe("Sent where the caller gives none."),
    schema: schema.nullable().describe("JSON Schema that the value must meet."),
    within: folders.nullable().describe("The folders that a path, or each of a list of paths, must lie in."),
  })
  .partial();

export const argumentRulesPatch = {
  arguments: z
    .record(text(200).min(1), argumentPatch.nullable())
    .nullable()
    .describe("By argument. An edit merges; null removes a field, an argument's rule, or all."),
  approvalWhen: schema.nullable().describe("JSON Schema over the arguments. A call that meets it is held."),
};

export const redaction = z.enum(["secrets", "emails", "cards"]);
export type Redaction = z.output<typeof redaction>;

export const resultRules = z.strictObject({
  maxTokens: z
    .number()
    .int()
    .min(1)
    .max(10_000_000)
    .nullable()
    .describe("A longer result is cut, and `read_result` gives the rest."),
  redact: z.array(redaction).max(20).describe("What is masked in results."),
});
export type ResultRules = z.output<typeof resultRules>;

export const ruleEffects = z.object({
  setArguments: z.array(z.string()).optional().describe("Those that a rule fixed, filled in or normalized."),
  masked: z.partialRecord(redaction, z.number()).optional().describe("How many places were masked."),
  cut: z.object({ tokens: z.number(), keptTokens: z.number() }).optional(),
});
export type RuleEffects = z.output<typeof ruleEffects>;

export const ruleTrialInput = z.strictObject({
  server: z.string().max(100),
  tool: text(600).describe("The server's own name for it."),
  arguments: argumentRulesPatch.arguments.optional().describe("In place of the saved ones."),
  approvalWhen: argumentRulesPatch.approvalWhen.optional(),
  example: z.record(z.string(), z.unknown()).optional().describe("Arguments to judge too, as if you had sent them."),
});

const effect = z.object({ effect: z.enum(["refused", "held", "changed"]), reason: z.string() });
export type TrialEffect = z.output<typeof effect>;

export const ruleTrial = z.object({
  tried: z.number().describe("Of the tool's last 200 calls on this route, those whose arguments the log has whole."),
  skipped: z.number(),
  items: z
    .array(effect.extend({ id: z.string(), startedAt: timestamp, caller: z.string() }))
    .describe("The calls that the rules would have had an effect on."),
  example: effect.nullable().describe("Null if it would be sent as it is."),
  isDestructive: z.boolean(),
  ownSchema: z.record(z.string(), z.unknown()).describe("The tool's input schema, as its server lists it."),
  listedSchema: z.record(z.string(), z.unknown()).describe("As the route would."),
});
export type RuleTrial = z.output<typeof ruleTrial>;

export const ruleFault = z.object({ route: z.string(), server: z.string(), tool: z.string(), fault: z.string() });
export type RuleFault = z.output<typeof ruleFault>;
