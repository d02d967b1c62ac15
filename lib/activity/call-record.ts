import type { CallApproval, CallStatus, CallTiming } from "@/lib/contracts/activity";
import type { RuleEffects } from "@/lib/contracts/rules";
import type { ServerLogLine } from "@/lib/contracts/server";

export interface CallDetails {
  timing?: CallTiming;
  approval?: CallApproval;
  rules?: RuleEffects;
  log?: Array<Omit<ServerLogLine, "node">>;
}

/** A call as the log keeps it. Arguments and result are JSON text. */
export interface CallRecord {
  startedAt: number;
  durationMs: number;
  /** The part of that spent waiting for a person. The charts leave it out. */
  heldMs?: number;
  route: string | null;
  server: string | null;
  method: string;
  tool: string | null;
  name: string | null;
  /** The API shows a denied call as an error with `denied` set. */
  status: CallStatus | "denied";
  errorCode: number | null;
  error: string | null;
  callerId: string;
  callerName: string;
  userId: string | null;
  userEmail: string | null;
  client: string;
  sessionId: string;
  arguments: string | null;
  result: string | null;
  truncated: boolean;
  resultBytes: number | null;
  /** `CallDetails` as JSON. */
  details: string | null;
}
