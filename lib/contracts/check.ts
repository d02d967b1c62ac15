import { z } from "zod";
import { pageQuery, readOnly, slug, text, timestamp } from "./fields";

const JSON_CHARS = 100_000;

const jsonObject = z
  .record(z.string(), z.unknown())
  .refine((value) => JSON.stringify(value).length <= JSON_CHARS, `Use at most ${JSON_CHARS} characters of JSON.`);

const expectations = z.strictObject({
  contains: z
    .union([text(10_000), z.array(text(10_000)).max(20)], "Give a text, or a list of texts.")
    .nullish()
    .describe("Texts that the result must have, letter for letter."),
  schema: jsonObject.nullish().describe("JSON Schema for the structured content, or else for the text read as JSON."),
  maxMs: z.number().positive().nullish().describe("The longest that the call may take, without the server's start."),
});
export type Expectations = z.output<typeof expectations>;

const editable = {
  name: text(200).trim().min(1, "Give the check a name."),
  server: slug.nullable().describe("Calls this server directly, which only an admin may."),
  route: slug.nullable(),
  tool: text(600).min(1, "Name the tool.").describe("As the server or the route lists it."),
  arguments: jsonObject,
  expect: expectations.describe("A call that fails never passes. An edit replaces them all."),
  intervalSeconds: z
    .number()
    .int()
    .min(1)
    .max(31 * 86_400)
    .nullable()
    .describe("The time between scheduled runs. Null for none."),
  unattended: z.boolean().describe("An admin's consent to run a tool that is not read-only with nobody there."),
};

export const checkPatch = z
  .strictObject({ ...editable, ...readOnly("id", "owner", "mayEdit", "lastRun", "createdAt") })
  .partial();
export type CheckPatch = z.output<typeof checkPatch>;

export const checkInput = checkPatch.extend({ name: editable.name, tool: editable.tool });
export type CheckInput = z.output<typeof checkInput>;

export const checkRun = z
  .object({
    passed: z.boolean(),
    state: z.enum(["passed", "failed", "skipped"]),
    faults: z.array(z.string()).describe("Why it failed or was skipped."),
    detail: z.string().nullable().describe("The start of the answer. Only for an admin and for whoever ran it."),
    durationMs: z.number().nullable(),
    server: z.string().nullable().describe("The server that the call was for."),
    ranAt: timestamp,
  })
  .meta({ id: "CheckRun" });
export type CheckRun = z.output<typeof checkRun>;

export const checkView = z
  .object({
    id: z.string(),
    name: z.string(),
    server: z.string().nullable(),
    route: z.string().nullable(),
    tool: z.string(),
    arguments: z.record(z.string(), z.unknown()).optional().describe("Left out for a viewer."),
    expect: expectations.optional().describe("Left out for a viewer."),
    intervalSeconds: z.number().nullable(),
    unattended: z.boolean(),
    owner: z.string().nullable().describe("Who chose its call. Scheduled runs are made as this person."),
    mayEdit: z.boolean(),
    lastRun: checkRun.nullable(),
    createdAt: timestamp,
  })
  .meta({ id: "Check" });
export type CheckView = z.output<typeof checkView>;

export const checkQuery = pageQuery.extend({
  server: z.string().optional().describe("Only those that call this server, directly or through a route."),
  route: z.string().optional(),
  state: checkRun.shape.state.optional().describe("Of the last run."),
});

export const checkRunQuery = z.object({
  unattended: z.stringbool().default(false).describe("Skips a check that a schedule would not run."),
});
