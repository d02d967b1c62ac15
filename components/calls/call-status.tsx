import type { ReactNode } from "react";
import type { CallStatus as Kind } from "@/lib/contracts/activity";
import { Status, type Tone } from "../ui/badge";

export const CALL_STATUS_TITLES: Record<Kind, string> = {
  ok: "OK",
  error: "Error",
  cancelled: "Cancelled",
  "input-required": "Asked",
};
const TONES: Record<Kind, Tone> = { ok: "good", error: "bad", cancelled: "neutral", "input-required": "accent" };

export function CallStatus({ status }: { status: Kind }): ReactNode {
  return <Status tone={TONES[status]}>{CALL_STATUS_TITLES[status]}</Status>;
}
