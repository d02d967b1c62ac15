import type { ReactNode } from "react";
import type { ServerUpdate } from "@/lib/contracts/server";
import { Badge } from "../ui/badge";

export const UPDATE_TONES = { active: "accent", deprecated: "warn", deleted: "bad" } as const;
const NEWS = {
  active: "",
  deprecated: "Its publisher has deprecated the version that runs.",
  deleted: "The version that runs was withdrawn from its registry, which is often for spam or malware.",
};

export function describeUpdate({ status, statusMessage, version }: ServerUpdate): string {
  return [
    NEWS[status],
    status !== "active" && statusMessage && `“${statusMessage}”`,
    version && `Version ${version} is out.`,
  ]
    .filter(Boolean)
    .join(" ");
}

export function UpdateBadge({ update }: { update: ServerUpdate }): ReactNode {
  const title = { active: "Upgrade", deprecated: "Deprecated", deleted: "Withdrawn" }[update.status];
  return (
    <span title={describeUpdate(update)} className="flex">
      <Badge tone={UPDATE_TONES[update.status]}>{title}</Badge>
    </span>
  );
}
