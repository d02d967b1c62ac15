import type { ReactNode } from "react";
import { setUrlState } from "@/components/data/use-url-state";
import { useViewer } from "@/components/data/viewer";
import { plural } from "@/components/format";
import { describeUpdate, UPDATE_TONES } from "@/components/servers/server-update";
import type { Tone } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import type { ServerView } from "@/lib/contracts/server";

/** What asks for attention while the server runs, each with a way to its tab. */
export function ServerNotices({ server: { update, checks }, tab }: { server: ServerView; tab: string }): ReactNode {
  const { isAdmin } = useViewer();
  const notice = (tone: Tone, text: string, to: string, verb: string | false): ReactNode => (
    <Notice tone={tone}>
      <div className="flex items-start gap-3">
        <p className="min-w-0 flex-1">{text}</p>
        {verb && tab !== to && (
          <Button small className="-my-1 text-ink" onClick={() => setUrlState({ tab: to, sort: null })}>
            {verb}
          </Button>
        )}
      </div>
    </Notice>
  );
  return (
    <>
      {checks.failing > 0 &&
        notice("bad", `${plural(checks.failing, "check")} failed when last run.`, "checks", "Show")}
      {update &&
        notice(
          UPDATE_TONES[update.status],
          describeUpdate(update),
          "versions",
          isAdmin && (update.version ? "Upgrade" : "Show versions"),
        )}
    </>
  );
}
