import { z } from "zod";
import { person, text, timestamp } from "./fields";

export const approvalView = z
  .object({
    id: z.string(),
    route: z.string(),
    server: z.string(),
    tool: z.string().describe("The server's own name for the tool."),
    name: z.string().describe("The name that the client used."),
    description: z.string(),
    effect: z.enum(["read-only", "destructive"]).nullable(),
    arguments: z.unknown().describe("Exactly what the server will be sent."),
    argumentsText: z.string().describe("The same as indented JSON, with invisible characters written as `⟦U+200B⟧`."),
    caller: z.object({ id: z.string(), name: z.string() }),
    user: person,
    client: z.string(),
    createdAt: timestamp,
    expiresAt: timestamp,
  })
  .meta({ id: "Approval" });
export type ApprovalView = z.output<typeof approvalView>;

export const approvalDecision = z.strictObject({
  decision: z.enum(["approve", "deny"]),
  reason: text(500).trim().optional().describe("With `deny`, the client is told this."),
});
export type ApprovalDecision = z.output<typeof approvalDecision>;

export const decidedApproval = approvalView.extend({ decision: approvalDecision.shape.decision });

export const pendingView = z.object({
  calls: z.number().describe("Held calls; a member's own."),
  changes: z.number().describe("Definitions that wait for review; 0 for a member."),
});
export type PendingView = z.output<typeof pendingView>;
