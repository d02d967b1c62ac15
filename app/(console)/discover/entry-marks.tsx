import type { ReactNode } from "react";
import { withQuery } from "@/components/data/api";
import { Badge } from "@/components/ui/badge";
import type { EntrySummary } from "@/lib/contracts/discover";

export const ANYONE_CAN_PUBLISH =
  "Anyone can publish to a registry, and nobody reviews the code. A publisher's name shows only that they own that domain or GitHub account.";

export function entryPath({ registry, name }: Pick<EntrySummary, "registry" | "name">): string {
  return withQuery("/discover/entry", { name, registry });
}

export function EntryBadges({ entry: { status, installedAs } }: { entry: EntrySummary }): ReactNode {
  return (
    <>
      {status === "deprecated" && <Badge tone="warn">Deprecated</Badge>}
      {status === "deleted" && <Badge tone="bad">Withdrawn</Badge>}
      {installedAs.length > 0 && <Badge tone="good">Installed</Badge>}
    </>
  );
}

/** The text is the address itself, so that it cannot pass for another. */
export function OutsideLink({ url }: { url: string }): ReactNode {
  return (
    <a href={url} title={url} target="_blank" rel="noopener noreferrer nofollow" className="link">
      {url.replace(/^https:\/\/|\/$/g, "")}
    </a>
  );
}
