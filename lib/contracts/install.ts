import { z } from "zod";
import { definitionKind } from "./change";
import { checkRun } from "./check";
import { diagnosis } from "./diagnosis";
import { entryInput, entryQuery } from "./discover";
import { slug, text, timestamp } from "./fields";
import { sandbox, sandboxRefusal } from "./sandbox";

const values = z.record(z.string(), text(16_384)).default({}).describe("By the input's name.");
const digest = z.string().max(100).describe("From the preview, so that nothing runs that was not shown.");

export const installRequest = z.strictObject({
  ...entryQuery.shape,
  way: text(300).optional().describe("If left out: the best."),
  server: slug.optional().describe("The new server's name."),
  values,
  personal: z
    .array(z.string())
    .max(20)
    .default([])
    .describe("The inputs that each person gives. A value for one is your own, and is also used for listing."),
  sandbox: sandbox.partial().nullish().describe("For a package. If left out: the default sandbox; null is none."),
});
export type InstallRequest = z.output<typeof installRequest>;

export const installInput = installRequest.extend({ digest });

const launch = z.object({
  command: z.string().optional(),
  args: z.array(z.string()).optional(),
  env: z.record(z.string(), z.string()).optional(),
  url: z.string().optional(),
  headers: z.record(z.string(), z.string()).optional(),
});
export type Launch = z.output<typeof launch>;

const preview = {
  launch: launch.describe("What would run, or be connected to. Secrets are masked."),
  missing: z.array(z.string()).describe("The required inputs that have no value yet."),
  obstacles: z.array(z.string()).describe("Why it would be refused as it is."),
  warnings: z.array(z.string()),
  digest: z.string(),
};

export const installPreview = z.object({
  ...preview,
  server: z.string(),
  sandbox: sandbox.nullable(),
  paths: z.array(z.string()).describe("Paths among the values that the sandbox does not allow."),
});
export type InstallPreview = z.output<typeof installPreview>;

const job = {
  id: z.string(),
  server: z.string(),
  version: z.string(),
  startedAt: timestamp,
  log: z.array(z.string()).describe("The latest lines from the installer and the server."),
  error: z.string().nullable(),
  diagnosis: diagnosis.nullable(),
  refusals: z.array(sandboxRefusal).describe("What the sandbox refused it, if it failed."),
};

export const installView = z
  .object({
    ...job,
    state: z.enum(["starting", "installing", "saving", "done", "failed"]),
    tools: z.array(z.string()),
    needsAuth: z.boolean().describe("It was saved, but lists its tools only with an account or with values."),
  })
  .meta({ id: "Install" });
export type InstallView = z.output<typeof installView>;

export const upgradeRequest = z.strictObject({
  server: slug,
  version: text(255).optional().describe("If left out: the latest."),
  values: values.describe("For the inputs that the new version adds."),
  sandbox: sandbox.partial().optional().describe("For a new version that needs more than the old one."),
});
export type UpgradeRequest = z.output<typeof upgradeRequest>;

export const upgradeInput = upgradeRequest.extend({ digest });

export const upgradePreview = z.object({
  ...preview,
  version: z.string(),
  versions: z.array(z.string()).describe("Those that it could be changed to, newest first."),
  before: launch,
  inputs: z.array(entryInput).describe("Those that the new version adds, or that must be given anew."),
});
export type UpgradePreview = z.output<typeof upgradePreview>;

const definitionChange = z.object({
  kind: definitionKind,
  name: z.string(),
  change: z.enum(["added", "changed", "removed"]),
  diff: z.string(),
});
export type DefinitionDiff = z.output<typeof definitionChange>;

const affectedRule = z.object({ route: z.string(), tool: z.string(), effect: z.string() });
export type AffectedRule = z.output<typeof affectedRule>;

export const upgradeView = z
  .object({
    ...job,
    state: z
      .enum(["starting", "installing", "checking", "ready", "switching", "done", "failed"])
      .describe("`ready` waits for the switch."),
    from: z.string(),
    changes: z.array(definitionChange),
    rules: z.array(affectedRule),
    checks: z.array(checkRun.extend({ id: z.string(), name: z.string(), failedBefore: z.boolean() })),
  })
  .meta({ id: "Upgrade" });
export type UpgradeView = z.output<typeof upgradeView>;

export const switchInput = z
  .strictObject({ force: z.boolean().optional().describe("Switches although a check has failed.") })
  .default({});

export const versionView = z
  .object({
    id: z.string(),
    savedAt: timestamp,
    replacedAt: timestamp,
    version: z.string().nullable().describe("The registry's version, if it was installed from one."),
    differs: z.array(z.string()).describe("The fields that restoring it would change."),
    settings: z.record(z.string(), z.unknown()).describe("With secrets masked."),
    diff: z.string().describe("Unified diff hunks, from today's settings to these."),
  })
  .meta({ id: "ServerVersion" });
export type VersionView = z.output<typeof versionView>;
