import type { ReactNode } from "react";
import { joinCommandLine } from "@/lib/client-config/command-line";
import type { ServerStatus as Kind, ServerView } from "@/lib/contracts/server";
import { Status, type Tone } from "../ui/badge";

export const SERVER_STATUS: Record<Kind, { tone: Tone; title: string }> = {
  ready: { tone: "good", title: "Ready" },
  starting: { tone: "accent", title: "Starting" },
  failed: { tone: "bad", title: "Failed" },
  "needs-auth": { tone: "warn", title: "Needs credentials" },
  disabled: { tone: "neutral", title: "Disabled" },
};

export function ServerStatus({ status }: { status: Kind }): ReactNode {
  return (
    <Status tone={SERVER_STATUS[status].tone} pulse={status === "starting"}>
      {SERVER_STATUS[status].title}
    </Status>
  );
}

/** The exact command line, or the URL. */
export function targetOf({ command, args = [], url }: Pick<ServerView, "command" | "args" | "url">): string {
  return command === undefined ? (url ?? "") : joinCommandLine([command, ...args]);
}
