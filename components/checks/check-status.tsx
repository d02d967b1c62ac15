import type { ReactNode } from "react";
import type { CheckRun } from "@/lib/contracts/check";
import { Status } from "../ui/badge";

const STATES = {
  passed: { tone: "good", title: "Passed" },
  failed: { tone: "bad", title: "Failed" },
  skipped: { tone: "warn", title: "Skipped" },
  none: { tone: "neutral", title: "Not run" },
} as const;

export function CheckStatus({ state = "none" }: { state: CheckRun["state"] | "none" | undefined }): ReactNode {
  return <Status tone={STATES[state].tone}>{STATES[state].title}</Status>;
}
