import { z } from "zod";
import { personalField } from "./personal";
import { serverType } from "./server";
import { serverAuthView } from "./server-auth";
import { sandbox } from "./sandbox";

export const clashChoice = z.enum(["skip", "replace", "rename"]);
export type ClashChoice = z.output<typeof clashChoice>;

const importChoice = z.enum([...clashChoice.options, "create"]);
export type ImportChoice = z.output<typeof importChoice>;

export const importQuery = z.object({
  dryRun: z.stringbool().default(false).describe("Only say what would happen."),
  onClash: clashChoice.optional().describe("What to do where a name is taken. Without it, a clash refuses the import."),
  apply: z
    .stringbool()
    .default(false)
    .describe("Treat it as `--config` does: what it states wins, and the rest is kept."),
  from: z.enum(["clients"]).optional().describe("In place of a file, the servers that `/client-configs` finds."),
});

export const importOptions = z.strictObject({
  values: z.record(z.string(), z.string()).default({}).describe("By placeholder, such as `input:token`."),
  choices: z
    .record(z.string(), importChoice)
    .default({})
    .describe(
      "By the `id` of a server, route, group or check in the preview. `create` picks one of a server.json's offers.",
    ),
  skipInvalid: z.boolean().optional().describe("Imports the valid entries, and lists the others under `invalid`."),
});
export type ImportOptions = z.output<typeof importOptions> & {
  onClash?: ClashChoice;
  /** For `--config`: an entry is an edit of what is saved, and does not stand for all of it. */
  merges?: boolean;
  /** Whether, even so, the placeholders of an export stand for the saved secrets. */
  keepsSecrets?: boolean;
};

const importChange = z.object({ field: z.string(), from: z.unknown(), to: z.unknown() });
export type ImportChange = z.output<typeof importChange>;

const planned = {
  id: z.string(),
  action: z.enum(["create", "unchanged", "clash", "incomplete", ...clashChoice.options]),
  isTaken: z.boolean().describe("Whether something else is saved under this name."),
  changes: z.array(importChange).optional().describe("With `apply`. Secrets are masked."),
};
export type ImportAction = z.output<typeof planned.action>;

export const importResult = z.object({
  servers: z.array(
    z.object({
      ...planned,
      name: z.string(),
      offer: z.string().optional().describe("For a server.json: which of its packages and remotes this is."),
      type: serverType.nullable(),
      enabled: z.boolean(),
      command: z.string().optional(),
      args: z.array(z.string()).optional(),
      env: z.record(z.string(), z.string()).optional(),
      cwd: z.string().nullable().optional(),
      sandbox: sandbox.optional(),
      url: z.string().optional(),
      headers: z.record(z.string(), z.string()).optional(),
      auth: serverAuthView.optional(),
      personal: z.record(z.string(), personalField).optional(),
      forwardHeaders: z.array(z.string()).optional(),
      spec: z.string().optional(),
      operations: z.array(z.string()).optional(),
      credentialOrigins: z.array(z.string()).optional(),
      proxy: z.string().optional(),
    }),
  ),
  routes: z.array(z.object({ ...planned, slug: z.string(), servers: z.array(z.string()), access: z.string() })),
  groups: z.array(z.object({ ...planned, name: z.string(), routes: z.array(z.string()) })).optional(),
  checks: z.array(z.object({ ...planned, name: z.string(), tool: z.string() })).optional(),
  placeholders: z.array(
    z.object({
      name: z.string(),
      description: z.string(),
      isSecret: z.boolean(),
      isFilled: z.boolean(),
      isRequired: z.boolean(),
      default: z.string().optional().describe("Left out for a secret."),
      choices: z.array(z.string()).optional(),
    }),
  ),
  invalid: z
    .array(z.string())
    .optional()
    .describe("With `skipInvalid`: what is wrong with each entry that is left out."),
  warnings: z.array(z.string()),
  obstacles: z.array(z.string()).describe("Why the import would be refused as it is. Empty if it would not."),
});
export type ImportResult = z.output<typeof importResult>;

export const exportView = z.object({
  mcpServers: z.record(z.string(), z.record(z.string(), z.unknown())),
  routes: z.record(z.string(), z.record(z.string(), z.unknown())),
  groups: z.record(z.string(), z.record(z.string(), z.unknown())).optional().describe("Without their members."),
  checks: z.array(z.record(z.string(), z.unknown())).optional(),
});
export type ExportView = z.output<typeof exportView>;

export const clientConfigView = z.object({
  client: z.string(),
  title: z.string(),
  file: z.string(),
  servers: z.array(z.string()).describe("As they would be named here. One that several clients have is imported once."),
  warnings: z.array(z.string()),
  error: z.string().nullable().describe("Why the file cannot be read."),
});
export type ClientConfigView = z.output<typeof clientConfigView>;
