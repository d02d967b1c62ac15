import { z } from "zod";
import { pageQuery, text, timestamp } from "./fields";

/** docs/monitoring.md explains each. The minor bounds hold for strangers' entries, and again for users' refusals. */
export const AUDIT_LIMITS = {
  rows: 200_000,
  minorRows: 20_000,
  queued: 5000,
  minorQueued: 500,
  minorPerMinute: 300,
  minorPerMinuteAndSource: 30,
  nameChars: 300,
  detailChars: 8192,
} as const;

const outcome = z.enum(["ok", "refused"]);

export const auditEvent = z
  .object({
    id: z.string(),
    time: timestamp,
    actor: z.object({ id: z.string(), name: z.string() }),
    address: z.string().nullable(),
    action: z.string().describe("Such as `server.update`."),
    target: z.string().nullable(),
    outcome,
    details: z
      .record(z.string(), z.unknown())
      .describe(
        "`set` has the fields that were given or changed, `was` their old values, `reason` why it was refused.",
      ),
  })
  .meta({ id: "AuditEvent" });
export type AuditEvent = z.output<typeof auditEvent>;

export const auditFilter = z
  .object({
    search: text(200).describe("Words that must all appear, in any case."),
    actor: text(300).describe("An actor's id or name."),
    action: text(300).describe("An action, or its start up to a dot, such as `server`."),
    target: text(300),
    outcome,
    since: timestamp,
    until: timestamp,
  })
  .partial();
export type AuditFilter = z.output<typeof auditFilter>;

export const auditQuery = auditFilter.extend({
  limit: pageQuery.shape.limit,
  cursor: z
    .string()
    .regex(/^[\da-f]{0,40}$/, "Use the nextCursor of the previous page.")
    .optional(),
});
