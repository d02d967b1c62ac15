import type { ReactNode } from "react";
import type { CallStatus as Kind, CallSummary } from "@/lib/contracts/activity";
import { Status, type Tone } from "../ui/badge";

export const CALL_STATUS_TITLES: Record<Kind | "denied", string> = {
  ok: "OK",
  error: "Error",
  denied: "Denied",
  cancelled: "Cancelled",
  "input-required": "Asked",
};
const TONES: Record<Kind, Tone> = { ok: "good", error: "bad", cancelled: "neutral", "input-required": "accent" };

export function CallStatus({ call: { status, denied } }: { call: CallSummary }): ReactNode {
  if (denied) return <Status tone="warn">{CALL_STATUS_TITLES.denied}</Status>;
  return <Status tone={TONES[status]}>{CALL_STATUS_TITLES[status]}</Status>;
}
