import { z } from "zod";

export const retention = z.strictObject({
  days: z.number().int().min(1).max(3650).describe("Calls older than this are deleted."),
  rows: z.number().int().min(1).max(10_000_000).describe("Only this many of the newest calls are kept."),
});
export type Retention = z.output<typeof retention>;

export const settingsView = z.object({ retention });
export type SettingsView = z.output<typeof settingsView>;

export const aboutView = z.object({
  version: z.string(),
  url: z.string().describe("The address that clients use."),
  ownCommand: z.array(z.string()).describe("How to run `mcp-fleet` on the gateway's machine."),
});
export type AboutView = z.output<typeof aboutView>;

export const settingsPatch = z.strictObject({ retention: retention.partial().optional() });
