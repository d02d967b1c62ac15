import { Pencil, ScrollText } from "lucide-react";
import type { ReactNode } from "react";
import { toast } from "sonner";
import { api } from "@/components/data/api";
import { useAction } from "@/components/data/use-action";
import { setUrlState } from "@/components/data/use-url-state";
import { useViewer } from "@/components/data/viewer";
import { DiagnosisPanel } from "@/components/servers/diagnosis-panel";
import { Button } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import { UnlessReadOnly } from "@/components/unless-read-only";
import type { Remedy } from "@/lib/contracts/diagnosis";
import type { ServerView } from "@/lib/contracts/server";

export function ServerTrouble({
  server: { name, type, status, error, diagnosis, installing },
}: {
  server: ServerView;
}): ReactNode {
  const mending = useAction(async ({ patch }: Remedy) => {
    await api("PATCH", `/servers/${name}`, patch);
    toast("Saved.");
  });
  const { isAdmin } = useViewer();
  const outlook = type === "plugin" ? "" : "\nMCP Fleet keeps trying. The log has the full output.";
  const cause = error ? error.trim() + outlook : diagnosis?.cause;
  return (
    <>
      {installing && (
        <Notice tone="accent">Its package is being installed, which can take minutes the first time.</Notice>
      )}
      {cause && (
        <Notice tone={status === "failed" ? "bad" : "warn"}>
          <div className="flex items-start gap-3">
            <p className="min-w-0 flex-1">{cause}</p>
            <UnlessReadOnly>
              {(["settings", "log"] as const).map((tab) => (
                <Button
                  key={tab}
                  small
                  icon={tab === "log" ? ScrollText : Pencil}
                  className="-my-1 -ml-1.5 text-ink max-sm:last:hidden"
                  onClick={() => setUrlState({ tab })}
                >
                  {tab === "log" ? "Show the log" : "Edit"}
                </Button>
              ))}
            </UnlessReadOnly>
          </div>
        </Notice>
      )}
      {diagnosis && (
        <DiagnosisPanel
          diagnosis={diagnosis}
          onRemedy={isAdmin ? (remedy) => mending.mutate(remedy) : undefined}
          busy={mending.isPending}
        />
      )}
    </>
  );
}
