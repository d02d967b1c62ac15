import type { CallStatus } from "@/lib/contracts/activity";

/** A call as the log keeps it. Arguments and result are JSON text. */
export interface CallRecord {
  startedAt: number;
  durationMs: number;
  /** The part of that spent waiting for a person. The charts leave it out; it is not stored. */
  heldMs?: number;
  route: string | null;
  server: string | null;
  method: string;
  tool: string | null;
  name: string | null;
  status: CallStatus;
  errorCode: number | null;
  error: string | null;
  callerId: string;
  callerName: string;
  userId: string | null;
  client: string;
  sessionId: string;
  arguments: string | null;
  result: string | null;
  truncated: boolean;
}
