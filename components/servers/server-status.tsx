import type { ReactNode } from "react";
import { joinCommandLine } from "@/lib/client-config/command-line";
import { isSpecUrl } from "@/lib/contracts/spec-text";
import type { ServerStatus as Kind, ServerType, ServerView } from "@/lib/contracts/server";
import { Status, type Tone } from "../ui/badge";

export const SERVER_STATUS: Record<Kind, { tone: Tone; title: string }> = {
  ready: { tone: "good", title: "Ready" },
  starting: { tone: "accent", title: "Starting" },
  failed: { tone: "bad", title: "Failed" },
  "needs-auth": { tone: "warn", title: "Needs credentials" },
  disabled: { tone: "neutral", title: "Disabled" },
};

export function isFailing({ status }: { status: Kind }): boolean {
  return status === "failed" || status === "needs-auth";
}

export function ServerStatus({ status, installing }: { status: Kind; installing?: boolean }): ReactNode {
  const isInstalling = installing && status === "starting";
  return (
    <Status tone={SERVER_STATUS[status].tone} pulse={status === "starting"}>
      <span className="truncate">{isInstalling ? "Installing" : SERVER_STATUS[status].title}</span>
    </Status>
  );
}

type Located = Pick<ServerView, "command" | "args" | "url" | "spec" | "plugin"> & { type: ServerType | null };

/** Where an OpenAPI server's description comes from. */
export function sourceOf({ spec }: Pick<ServerView, "spec">): string {
  return spec && isSpecUrl(spec) ? spec : "Pasted description";
}

/** The exact command line, the URL, or a plugin's file. */
export function targetOf({ type, command, args = [], url, spec, plugin }: Located): string {
  if (type === "openapi") return url ? `${sourceOf({ spec })} → ${url}` : sourceOf({ spec });
  return command === undefined ? (plugin ?? url ?? "") : joinCommandLine([command, ...args]);
}
